using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using MethodKind = ModelGen.Generator.Models.MethodKind;

namespace ModelGen.Generator.Reading;

/// <summary>A model, or the errors that prevent one.</summary>
internal sealed record ReadResult(ModelSpec? Model, EquatableArray<Diagnostic> Diagnostics);

/// <summary>Reads a model from source. Nothing after this stage knows of Roslyn.</summary>
internal sealed class ModelReader
{
    private readonly INamedTypeSymbol model;
    private readonly Access access;
    private readonly AttributeData attribute;
    private readonly List<Diagnostic> diagnostics = [];

    private ModelReader(INamedTypeSymbol model, Compilation compilation)
    {
        this.model = model;
        access = new Access(compilation, model);
        attribute = model.Attribute("StateSpaceModel")!;
    }

    /// <summary>False for a second copy of the attribute on another part of the class, which the compiler itself rejects.</summary>
    public static bool IsFirstAttribute(GeneratorAttributeSyntaxContext target) =>
        target.TargetSymbol.Attribute("StateSpaceModel")?.ApplicationSyntaxReference is { } first
        && first.SyntaxTree == target.TargetNode.SyntaxTree
        && target.TargetNode.Span.Contains(first.Span);

    public static string Describe(Exception exception) =>
        $"{exception.GetType().Name}: {exception.Message} {exception.StackTrace?.Split('\n').Take(3).Aggregate((a, b) => a + b).Trim()}";

    /// <param name="model">The annotated class.</param>
    /// <param name="compilation">Its compilation.</param>
    /// <param name="withAdvice">Whether to look for warnings and hints as well as errors.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static ReadResult Read(
        INamedTypeSymbol model,
        Compilation compilation,
        bool withAdvice,
        CancellationToken cancellation
    )
    {
        var reader = new ModelReader(model, compilation);
        ModelSpec? spec = null;
        reader.Try(model, () => spec = reader.Read(withAdvice, cancellation));
        return new ReadResult(spec, [.. reader.diagnostics]);
    }

    private ModelSpec? Read(bool withAdvice, CancellationToken cancellation)
    {
        var filters = (FilterKinds)(
            attribute.ConstructorArguments is [{ Value: int flags }]
                ? flags
                : (int)(FilterKinds.Ekf | FilterKinds.Particle)
        );
        diagnostics.AddRange(DeclarationReader.Check(model, filters, access.Compilation));
        List<(IMethodSymbol Symbol, MethodKind Kind)> methods = FindMethods();
        if (diagnostics.Count > 0)
        {
            return null;
        }

        MethodReader[] readers = [.. methods.Select(method => new MethodReader(access, method.Symbol, method.Kind))];
        IMethodSymbol initial = methods[0].Symbol;
        for (int i = 0; i < readers.Length && (i != 1 || diagnostics.Count == 0); i++)
        {
            Try(methods[i].Symbol, () => readers[i].CheckSignature(initial));
        }

        if (diagnostics.Count > 0)
        {
            return null;
        }

        ShapeSpec state = ShapeReader.Read(
            access,
            initial.ReturnType,
            ShapeRole.State,
            readers.Any(reader => reader.MarksStateAsAngle),
            initial.Place()
        );
        var read = new List<ReadMethod>();
        for (int i = 0; i < readers.Length; i++)
        {
            Try(methods[i].Symbol, () => read.Add(readers[i].Read(state, cancellation)));
        }

        if (diagnostics.Count > 0)
        {
            return null;
        }

        ModelDeclaration declaration = DeclarationReader.Read(
            model,
            [.. methods.Select(method => method.Symbol)],
            access.Compilation
        );
        ILookup<bool, MethodSpec> others = read.Skip(2)
            .Select(method => method.Spec)
            .ToLookup(method => method.Kind == MethodKind.Proposal);
        var spec = new ModelSpec(
            declaration,
            filters,
            read[0].Spec,
            read[1].Spec,
            [.. others[false]],
            access.Helpers,
            access.ParameterProperties
        )
        {
            Proposals = [.. others[true]],
            KeepSampled =
            [
                .. attribute
                    .NamedArguments.Where(argument =>
                        argument
                            is {
                                Key: nameof(ModelSpec.KeepSampled),
                                Value: { Kind: TypedConstantKind.Array, IsNull: false }
                            }
                    )
                    .SelectMany(argument => argument.Value.Values)
                    .Select(name => name.Value as string ?? ""),
            ],
            AdvancedSampling =
                others[true].Any()
                || attribute.NamedArguments.Any(argument =>
                    argument is { Key: nameof(ModelSpec.AdvancedSampling), Value.Value: true }
                ),
        };
        diagnostics.AddRange(
            withAdvice
                ? new Advice(spec, read, access).Find()
                : new Admission(
                    spec,
                    read,
                    model.Name,
                    attribute.ApplicationSyntaxReference!.GetSyntax(cancellation).GetLocation()
                ).Find()
        );
        return diagnostics.Count > 0 ? null : spec;
    }

    // The initial method, the transition, and then the sensors in declaration order.
    private List<(IMethodSymbol Symbol, MethodKind Kind)> FindMethods()
    {
        List<(IMethodSymbol Symbol, MethodKind Kind)> methods =
        [
            .. model
                .GetMembers()
                .OfType<IMethodSymbol>()
                .SelectMany(method =>
                    Enum.GetValues(typeof(MethodKind))
                        .Cast<MethodKind>()
                        .Where(kind => method.Attribute(kind.ToString()) is not null)
                        .Select(kind => (method, kind))
                )
                .OrderBy(method => Math.Min((int)method.kind, (int)MethodKind.Measurement)),
        ];
        foreach (MethodKind kind in (MethodKind[])[MethodKind.Initial, MethodKind.Transition])
        {
            IMethodSymbol[] found = [.. methods.Where(method => method.Kind == kind).Select(method => method.Symbol)];
            if (found.Length != 1)
            {
                diagnostics.Add(
                    Diagnostic.Create(
                        Rules.MethodCount,
                        found.Length == 0 ? model.Place() : found[1].Place(),
                        model.Name,
                        kind,
                        found.Length == 0 ? "none" : found.Length
                    )
                );
            }
        }

        diagnostics.AddRange(
            methods
                .GroupBy(method => method.Symbol.Name)
                .Where(group => group.Count() > 1)
                .Select(group =>
                    Diagnostic.Create(
                        Rules.BadSignature,
                        group.Last().Symbol.Place(),
                        group.Key,
                        "has more than one role in the model, but generated members are named after it. Give each role a method with its own name"
                    )
                )
        );
        return methods;
    }

    private void Try(ISymbol subject, Action read)
    {
        try
        {
            read();
        }
        catch (Exception exception) when (exception is not OperationCanceledException)
        {
            diagnostics.Add(
                exception switch
                {
                    ModelException error => error.Diagnostic,
                    GraphTooLargeException => Diagnostic.Create(
                        Rules.TooLarge,
                        subject.Place(),
                        subject.Name,
                        Limits.DerivedTooLarge
                    ),
                    InsufficientExecutionStackException => Diagnostic.Create(
                        Rules.TooLarge,
                        subject.Place(),
                        subject.Name,
                        Limits.TooDeep
                    ),
                    _ => Diagnostic.Create(Rules.InternalError, subject.Place(), subject.Name, Describe(exception)),
                }
            );
        }
    }
}
