using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Models;
using MethodKind = ModelGen.Generator.Models.MethodKind;

namespace ModelGen.Generator.Reading;

/// <summary>Reads a model from source.</summary>
internal sealed class ModelReader
{
    private readonly INamedTypeSymbol model;
    private readonly Access access;
    private readonly AttributeData attribute;
    private readonly List<Diagnostic> errors;
    private readonly CancellationToken cancellation;

    /// <param name="model">The annotated class.</param>
    /// <param name="compilation">Its compilation.</param>
    /// <param name="errors">Where to add what is wrong with it.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public ModelReader(
        INamedTypeSymbol model,
        Compilation compilation,
        List<Diagnostic> errors,
        CancellationToken cancellation
    )
    {
        this.model = model;
        this.errors = errors;
        this.cancellation = cancellation;
        access = new Access(compilation, model);
        attribute = model.Attribute("StateSpaceModel")!;
    }

    private FilterKinds Filters =>
        attribute.ConstructorArguments is [{ Value: int flags }]
            ? (FilterKinds)flags
            : FilterKinds.Ekf | FilterKinds.Particle;

    // The symbol has the default value of an argument that is left out, so only the syntax tells.
    private bool NamesFilters =>
        attribute.ApplicationSyntaxReference!.GetSyntax(cancellation) is AttributeSyntax { ArgumentList: { } list }
        && list.Arguments.Any(argument => argument.NameEquals is null);

    /// <summary>The model, or null if there are errors.</summary>
    public ReadModel? Read()
    {
        errors.AddRange(DeclarationReader.Check(model, Filters, access.Compilation));
        MethodReader[] readers = FindMethods();
        CheckCount(readers, MethodKind.Initial);
        CheckCount(readers, MethodKind.Transition);
        CheckNames(readers);
        errors.AddRange(TimelineReader.Check(model, readers));
        if (errors.Count > 0)
        {
            return null;
        }

        // The other signatures are judged by the state, so that must be sound first.
        IMethodSymbol initial = readers[0].Symbol;
        void CheckSignature(MethodReader reader) => SignatureCheck.Run(reader, initial, access);
        if (!ForAll(readers.Take(1), CheckSignature) || !ForAll(readers.Skip(1), CheckSignature))
        {
            return null;
        }

        bool isAngle = readers.Any(reader => reader.MarksStateAsAngle);
        AttributeData? bounds = readers.Select(reader => reader.StateBounds).FirstOrDefault(each => each is not null);
        ShapeSpec state = ShapeReader.Read(
            access,
            initial.ReturnType,
            ShapeRole.State,
            isAngle,
            initial.Place(),
            bounds
        );
        List<ReadMethod> methods = [];
        if (!ForAll(readers, reader => methods.Add(reader.Read(state, cancellation))))
        {
            return null;
        }

        Location place = attribute.ApplicationSyntaxReference!.GetSyntax(cancellation).GetLocation();
        TimelineSpec? timeline = TimelineReader.Read(access, readers);
        return new ReadModel(Describe(methods) with { Timeline = timeline }, methods, place, access);
    }

    public static bool IsAnnotated(IMethodSymbol method) =>
        Enum.GetNames(typeof(MethodKind)).Any(kind => method.Attribute(kind) is not null);

    // All the C# in a method's description.
    private static IEnumerable<string> FragmentsOf(MethodSpec method)
    {
        IEnumerable<FieldSpec> fields = method.Inputs.SelectMany(input => input.Fields).Concat(method.Output.Fields);
        return
        [
            method.Call,
            method.Output.TypeName,
            method.Output.Build,
            method.UserJacobian?.Declaration ?? "",
            .. fields.Select(field => field.Read),
            .. method.Inputs.SelectMany(input => new[] { input.TypeName, input.Default ?? "" }),
            .. method.Body.Nodes.SelectMany(node => new[] { node.Detail.Text, node.Detail.TypeName }),
        ];
    }

    private ModelSpec Describe(List<ReadMethod> methods)
    {
        IMethodSymbol[] symbols = [.. methods.Select(method => method.Symbol)];
        MethodSpec[] specs = [.. methods.Select(method => method.Spec)];
        MethodSpec[] proposals = [.. specs.Where(method => method.Kind == MethodKind.Proposal)];

        string[] fragments =
        [
            model.FullName(),
            .. access.Helpers,
            .. access.ParameterProperties,
            .. specs.SelectMany(FragmentsOf),
        ];
        Vocabulary names = new VocabularyReader(model, symbols, access.Compilation).Read(access.Support, fragments);

        TypedConstant keepSampled = Option(nameof(ModelSpec.KeepSampled));
        bool hasNames = keepSampled is { Kind: TypedConstantKind.Array, IsNull: false };
        return new ModelSpec(
            DeclarationReader.Read(model, symbols, names),
            Filters,
            specs[0],
            specs[1],
            [.. specs.Where(method => method.IsSensor)],
            access.Helpers,
            access.ParameterProperties
        )
        {
            NamesFilters = NamesFilters,
            Proposals = [.. proposals],
            KeepSampled = hasNames ? [.. keepSampled.Values.Select(name => name.Value as string ?? "")] : [],
            AdvancedSampling = proposals.Length > 0 || Option(nameof(ModelSpec.AdvancedSampling)).Value is true,
        };
    }

    private TypedConstant Option(string name) =>
        attribute.NamedArguments.FirstOrDefault(argument => argument.Key == name).Value;

    // The initial method, the transition, and then the others in declaration order.
    private MethodReader[] FindMethods()
    {
        IEnumerable<MethodReader> readers =
            from method in model.GetMembers().OfType<IMethodSymbol>()
            from MethodKind kind in Enum.GetValues(typeof(MethodKind))
            where method.Attribute(kind.ToString()) is not null
            orderby Math.Min((int)kind, (int)MethodKind.Measurement)
            select new MethodReader(access, method, kind);
        return [.. readers];
    }

    private void CheckCount(MethodReader[] readers, MethodKind kind)
    {
        MethodReader[] found = Array.FindAll(readers, reader => reader.Kind == kind);
        if (found.Length == 0)
        {
            errors.Add(Diagnostic.Create(Rules.MethodCount, model.Place(), model.Name, kind, "none"));
        }
        else if (found.Length > 1)
        {
            errors.Add(Diagnostic.Create(Rules.MethodCount, found[1].Symbol.Place(), model.Name, kind, found.Length));
        }
    }

    private void CheckNames(MethodReader[] readers)
    {
        const string Reason =
            "has more than one role in the model, but generated members are named after it. "
            + "Give each role a method with its own name";
        foreach (IGrouping<string, MethodReader> namesakes in readers.GroupBy(reader => reader.Symbol.Name))
        {
            if (namesakes.Count() > 1)
            {
                Location place = namesakes.Last().Symbol.Place();
                errors.Add(Diagnostic.Create(Rules.BadSignature, place, namesakes.Key, Reason));
            }
        }
    }

    // An error in one method does not hide those in the others.
    private bool ForAll(IEnumerable<MethodReader> readers, Action<MethodReader> work)
    {
        foreach (MethodReader reader in readers)
        {
            if (Failures.Catch(() => work(reader), cancellation) is { } failure)
            {
                errors.Add(Failures.ErrorOf(failure, Subject.Of(reader.Symbol)));
            }
        }

        return errors.Count == 0;
    }
}
