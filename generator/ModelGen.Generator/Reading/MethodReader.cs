using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Reading.Interpreting;
using ModelGen.Generator.Text;
using MethodKind = ModelGen.Generator.Models.MethodKind;

namespace ModelGen.Generator.Reading;

/// <summary>Reads one annotated method: its inputs, its output and its body.</summary>
internal sealed class MethodReader(Access access, IMethodSymbol method, MethodKind kind)
{
    public IMethodSymbol Symbol => method;

    public MethodKind Kind => kind;

    public IEnumerable<IParameterSymbol> Inputs =>
        method.Parameters.Skip(TakesState ? 1 : 0).Where(parameter => !parameter.Type.IsNoise());

    /// <summary>Whether the method marks a state that is a single number as an angle.</summary>
    public bool MarksStateAsAngle =>
        (kind <= MethodKind.Transition && ReturnsAngle)
        || (TakesState && method.Parameters.FirstOrDefault()?.Attribute("Angle") is not null);

    /// <summary>The <c>[Bounds]</c> that the method gives to the whole state, if any.</summary>
    public AttributeData? StateBounds =>
        (kind <= MethodKind.Transition ? method.GetReturnTypeAttributes().Attribute("Bounds") : null)
        ?? (TakesState ? method.Parameters.FirstOrDefault()?.Attribute("Bounds") : null);

    private bool TakesState => kind != MethodKind.Initial;

    private bool ReturnsAngle => method.GetReturnTypeAttributes().Attribute("Angle") is not null;

    public ReadMethod Read(ShapeSpec state, CancellationToken cancellation)
    {
        ShapeSpec output = kind is MethodKind.Measurement or MethodKind.LogLikelihood
            ? ShapeReader.Read(access, method.ReturnType, ShapeRole.Reading, ReturnsAngle, method.Place())
            : state;
        RefuseStrayBounds();
        InputSpec[] inputs = [.. Inputs.Select(ReadInput)];
        Trace trace = Interpreter.Run(access, method, kind, state, inputs, output, cancellation);
        QuoteSources(trace);
        bool hasJacobian = kind is MethodKind.Transition or MethodKind.Measurement;
        AttributeData? proposal = method.Attribute(nameof(MethodKind.Proposal));
        var spec = new MethodSpec(
            method.Name,
            kind,
            SyntaxFacts.GetText(method.DeclaredAccessibility),
            TakesState ? method.Parameters[0].Name : "state",
            [.. inputs],
            output,
            access.Call(method, method.Parameters.Select(ArgumentFor)),
            hasJacobian ? UserJacobianReader.Read(access, method, [.. Inputs]) : null,
            FrozenBody.Freeze(method.Name, trace.Body)
        )
        {
            Sensor = proposal?.ConstructorArguments.FirstOrDefault().Value as string,
        };
        return new ReadMethod(method, spec, trace);
    }

    // An unrolled loop makes many nodes from one expression, which is quoted once.
    private static void QuoteSources(Trace trace)
    {
        IEnumerable<Node> nodes = new Walk(trace.Body.Outputs).Nodes.Where(node => node.Op.CanLackSlope);
        foreach (IGrouping<SyntaxNode?, Node> made in nodes.GroupBy(node => trace.Sources.ElementAtOrDefault(node.Id)))
        {
            string? excerpt = made.Key?.Excerpt();
            foreach (Node node in made)
            {
                node.Source = excerpt;
            }
        }
    }

    private string ArgumentFor(IParameterSymbol parameter)
    {
        if (parameter.Type.IsNoise())
        {
            return "§Noise.None";
        }

        return TakesState && parameter.Ordinal == 0 ? Template.Hole(1) : parameter.Identifier();
    }

    private static string? DefaultOf(IParameterSymbol parameter)
    {
        if (!parameter.HasExplicitDefaultValue)
        {
            return null;
        }

        object? value = parameter.ExplicitDefaultValue;
        bool isWrapped = parameter.Type.IsNullable() && value is not null;
        ITypeSymbol type = isWrapped ? ((INamedTypeSymbol)parameter.Type).TypeArguments[0] : parameter.Type;
        return type.Literal(value);
    }

    private void RefuseStrayBounds()
    {
        bool isOnResult =
            kind > MethodKind.Transition && method.GetReturnTypeAttributes().Attribute("Bounds") is not null;
        if (isOnResult || Inputs.Any(input => input.Attribute("Bounds") is not null))
        {
            const string Reason =
                "has [Bounds] on an input or a reading, but only the state can have them. Use Math.Clamp";
            throw new ModelException(Rules.BadSignature, method.Place(), method.Name, Reason);
        }
    }

    private InputSpec ReadInput(IParameterSymbol parameter)
    {
        ITypeSymbol type = parameter.Type;
        EquatableArray<FieldSpec> fields = ShapeReader.IsPlain(access, type)
            ? ShapeReader.Read(access, type, ShapeRole.Input, isAngle: false, parameter.Place()).Fields
            : [];
        return new InputSpec(
            parameter.Identifier(),
            type.AnnotatedName(),
            DefaultOf(parameter),
            type.IsRefLikeType,
            fields
        );
    }
}
