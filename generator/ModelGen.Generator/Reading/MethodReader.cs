using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Reading.Interpreting;
using MethodKind = ModelGen.Generator.Models.MethodKind;

namespace ModelGen.Generator.Reading;

/// <summary>A method that has been read, with the places in source that its diagnostics need.</summary>
/// <param name="Symbol">The method.</param>
/// <param name="Spec">What is cached.</param>
/// <param name="Trace">Its graph, and where its draws and opaque calls are.</param>
internal sealed record ReadMethod(IMethodSymbol Symbol, MethodSpec Spec, Trace Trace);

/// <summary>Checks one annotated method's signature, and reads its body.</summary>
internal sealed class MethodReader(Access access, IMethodSymbol method, MethodKind kind)
{
    private IEnumerable<IParameterSymbol> Inputs =>
        method.Parameters.Skip(kind == MethodKind.Initial ? 0 : 1).Where(parameter => !parameter.Type.IsNoise());

    /// <summary>Whether the method marks a state that is a lone number as an angle.</summary>
    public bool MarksStateAsAngle =>
        (kind <= MethodKind.Transition && method.GetReturnTypeAttributes().Attribute("Angle") is not null)
        || (kind != MethodKind.Initial && method.Parameters.FirstOrDefault()?.Attribute("Angle") is not null);

    public void CheckSignature(IMethodSymbol initial)
    {
        int noises = method.Parameters.Count(parameter => parameter.Type.IsNoise());
        IParameterSymbol? byReference = method.Parameters.FirstOrDefault(parameter =>
            parameter.RefKind is RefKind.Ref or RefKind.Out || parameter.Type is IPointerTypeSymbol
        );
        string? fault =
            method.MethodKind != Microsoft.CodeAnalysis.MethodKind.Ordinary || method.IsGenericMethod
                ? "must be an ordinary method with no type parameters"
            : method.CanBeOverridden(access.Model) || method.IsExtern
                ? "can be overridden, but its body is compiled into the filters. Make it or the model sealed"
            : method.ReturnsVoid || method.RefKind != RefKind.None ? "must return its result by value"
            : byReference is not null
                ? $"takes '{byReference.Name}' by reference, but a model must have no side effects. Pass it by value"
            : kind == MethodKind.Initial && Inputs.Any()
                ? "must take only a Noise. Give the model a property for anything else that it needs"
            : kind == MethodKind.LogLikelihood && noises > 0
                ? "is a density, so it must not take a Noise. To simulate a reading instead, mark it [Measurement]"
            : kind == MethodKind.LogLikelihood && !method.ReturnType.IsFloating()
                ? "must return the log density as a double"
            : noises > 1 ? "must take only one Noise"
            : null;
        if (fault is not null)
        {
            throw new ModelException(Rules.BadSignature, method.Place(), method.Name, fault);
        }

        bool IsState(ITypeSymbol? type) =>
            type is not null && access.Compilation.ClassifyConversion(type, initial.ReturnType).IsIdentity;
        string? mismatch =
            kind != MethodKind.Initial && !IsState(method.Parameters.FirstOrDefault()?.Type) ? "first take"
            : kind is MethodKind.Transition or MethodKind.Proposal && !IsState(method.ReturnType) ? "return"
            : null;
        if (mismatch is not null)
        {
            throw new ModelException(
                Rules.StateMismatch,
                method.Place(),
                method.Name,
                mismatch,
                initial.Name,
                initial.ReturnType.ShortName()
            );
        }

        if (noises == 0 && kind != MethodKind.LogLikelihood)
        {
            throw new ModelException(Rules.MissingNoise, method.Place(), method.Name);
        }
    }

    public ReadMethod Read(ShapeSpec state, CancellationToken cancellation)
    {
        ShapeSpec output = kind is <= MethodKind.Transition or MethodKind.Proposal
            ? state
            : ShapeReader.Read(
                access,
                method.ReturnType,
                ShapeRole.Reading,
                method.GetReturnTypeAttributes().Attribute("Angle") is not null,
                method.Place()
            );
        InputSpec[] inputs = [.. Inputs.Select(ReadInput)];
        Trace trace = Interpreter.Run(
            access,
            method,
            hasState: kind != MethodKind.Initial,
            inputs,
            output,
            cancellation
        );
        IEnumerable<string> arguments = method.Parameters.Select(
            (parameter, i) =>
                parameter.Type.IsNoise() ? "§Noise.None"
                : i == 0 ? "{1}"
                : parameter.Identifier()
        );
        var spec = new MethodSpec(
            method.Name,
            kind,
            SyntaxFacts.GetText(method.DeclaredAccessibility),
            kind == MethodKind.Initial ? "state" : method.Parameters[0].Name,
            [.. inputs],
            output,
            $"{(method.IsStatic ? access.Model.FullName() : "{0}")}.{method.Identifier()}({string.Join(", ", arguments)})",
            kind is MethodKind.Transition or MethodKind.Measurement ? ReadUserJacobian(inputs) : null,
            FrozenBody.Freeze(trace.Body)
        )
        {
            Sensor =
                method.Attribute(nameof(MethodKind.Proposal))?.ConstructorArguments.FirstOrDefault().Value as string,
        };
        return new ReadMethod(method, spec, trace);
    }

    private InputSpec ReadInput(IParameterSymbol parameter) =>
        new(
            parameter.Identifier(),
            parameter.Type.AnnotatedName(),
            !parameter.HasExplicitDefaultValue ? null
                : parameter.Type.IsNullable() && parameter.ExplicitDefaultValue is { } value
                    ? ((INamedTypeSymbol)parameter.Type).TypeArguments[0].Literal(value)
                : parameter.Type.Literal(parameter.ExplicitDefaultValue),
            parameter.Type.IsRefLikeType,
            ShapeReader.IsPlain(access, parameter.Type)
                ? ShapeReader.Read(access, parameter.Type, ShapeRole.Input, false, parameter.Place()).Fields
                : []
        );

    private UserJacobian? ReadUserJacobian(InputSpec[] inputs)
    {
        if (
            access.Model.GetMembers($"Check{method.Name}Jacobian").FirstOrDefault(DeclarationReader.IsWrittenByUser) is
            { } check
        )
        {
            throw new ModelException(
                Rules.NameTaken,
                check.Place(),
                check.Name,
                "is the name of a method that is generated in the model. Rename it."
            );
        }

        ISymbol[] written =
        [
            .. access
                .Model.GetMembers(method.Name + "Jacobian")
                .Select(member => (member as IMethodSymbol)?.PartialImplementationPart ?? member)
                .Where(DeclarationReader.IsWrittenByUser),
        ];
        if (written.Length == 0)
        {
            return null;
        }

        ITypeSymbol[] types = [method.Parameters[0].Type, .. Inputs.Select(input => input.Type)];
        if (
            written is not [IMethodSymbol { ReturnsVoid: true, IsGenericMethod: false } user]
            || user.Parameters.Length != types.Length + 1
            || user.DeclaringSyntaxReferences[0].GetSyntax() is not MethodDeclarationSyntax syntax
            || (syntax.Body is null && syntax.ExpressionBody is null)
            || !syntax.Modifiers.Any(SyntaxKind.PartialKeyword)
            || (user.PartialDefinitionPart is { } definition && DeclarationReader.IsWrittenByUser(definition))
            || user.Parameters.Any(parameter => parameter.RefKind is RefKind.Ref or RefKind.Out)
            || user.Parameters[types.Length].Type.FullName() != "global::System.Span<double>"
            || types
                .Where((type, i) => !access.Compilation.ClassifyConversion(type, user.Parameters[i].Type).IsIdentity)
                .Any()
        )
        {
            IEnumerable<string> parameters = Inputs
                .Prepend(method.Parameters[0])
                .Select(parameter => $"{parameter.Type.ShortName()} {parameter.Identifier()}");
            throw new ModelException(
                Rules.NameTaken,
                written[0].Place(),
                written[0].Name,
                "is the name of a generated method. Rename it, or to supply its body, write only "
                    + $"'{SyntaxFacts.GetText(method.DeclaredAccessibility)} partial void {written[0].Name}({string.Join(", ", parameters)}, Span<double> jacobian) {{ … }}'."
            );
        }

        IEnumerable<string> declared = user.Parameters.Select(
            (parameter, i) =>
                $"{string.Concat(syntax.ParameterList.Parameters[i].Modifiers.Select(modifier => modifier.Text + " "))}{parameter.Type.AnnotatedName()} {parameter.Identifier()}"
        );
        return new UserJacobian(
            $"{string.Join(" ", syntax.Modifiers.Select(modifier => modifier.Text))} void {user.Name}({string.Join(", ", declared)})",
            $"{(user.IsStatic ? access.Model.FullName() : "{0}")}.{user.Name}({string.Join(", ", [Template.Hole(1), .. inputs.Select(input => input.Name), Template.Hole(2)])})"
        );
    }
}
