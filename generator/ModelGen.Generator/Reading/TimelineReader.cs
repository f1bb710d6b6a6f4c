using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Models;
using MethodKind = ModelGen.Generator.Models.MethodKind;

namespace ModelGen.Generator.Reading;

/// <summary>Finds a model's <c>[TimeStep]</c>, and what its timeline must keep of each call.</summary>
internal static class TimelineReader
{
    /// <summary>The misuses of the attribute, and what stops a model that has it from getting a timeline.</summary>
    public static IEnumerable<Diagnostic> Check(INamedTypeSymbol model, MethodReader[] readers)
    {
        IParameterSymbol[] inputs = [.. readers.Where(IsTransition).SelectMany(reader => reader.Inputs)];
        IParameterSymbol[] steps = [.. inputs.Where(IsTimeStep)];
        IEnumerable<IParameterSymbol> marked = model
            .GetMembers()
            .OfType<IMethodSymbol>()
            .SelectMany(method => method.Parameters)
            .Where(IsTimeStep);
        foreach (IParameterSymbol parameter in marked)
        {
            if (FaultOf(parameter, steps) is { } fault)
            {
                yield return Diagnostic.Create(Rules.BadTimeStep, parameter.Place(), parameter.Name, fault);
            }
        }

        if (steps.Length == 0)
        {
            yield break;
        }

        if (DeclarationReader.CheckIsFree(TimelineSpec.ClassName, model) is { } clash)
        {
            yield return clash;
        }

        foreach (IParameterSymbol input in StampedMethods(readers).SelectMany(reader => reader.Inputs))
        {
            if (input.Type.IsRefLikeType && StorageOf(input.Type) == ArgumentStorage.Reference)
            {
                const string Reason =
                    "is a ref struct that the timeline can neither copy nor keep for a replay. "
                    + "Pass an array, or a span of numbers or of structs of numbers";
                yield return Diagnostic.Create(Rules.BadSignature, input.Place(), input.Name, Reason);
            }
        }
    }

    /// <summary>Null if the model asks for no timeline.</summary>
    public static TimelineSpec? Read(Access access, MethodReader[] readers)
    {
        int timeStep = readers.First(IsTransition).Inputs.ToList().FindIndex(IsTimeStep);
        EquatableArray<StoredArgument> CallOf(MethodReader reader) =>
            IsTransition(reader)
                ? [.. StoredInputs(reader).Select(input => DescribeWithRotations(access, input))]
                : [.. StoredTypes(reader).Select(type => Describe(access, type))];
        return timeStep < 0 ? null : new TimelineSpec(timeStep, [.. StampedMethods(readers).Select(CallOf)]);
    }

    /// <summary>Whether the caller could change an input between its call and a replay.</summary>
    public static bool MayChangeLater(ITypeSymbol type) =>
        StorageOf(type) == ArgumentStorage.Reference && !Immutability.Holds(type);

    private static bool IsTransition(MethodReader reader) => reader.Kind == MethodKind.Transition;

    private static bool IsTimeStep(IParameterSymbol parameter) => parameter.Attribute("TimeStep") is not null;

    private static IEnumerable<MethodReader> StampedMethods(MethodReader[] readers) =>
        readers.Where(reader => reader.Kind is not (MethodKind.Initial or MethodKind.Proposal));

    private static string? FaultOf(IParameterSymbol parameter, IParameterSymbol[] steps)
    {
        if (!steps.Any(step => step.Is(parameter)))
        {
            return "it is not an input of the [Transition] method. Move the attribute to the one that is the "
                + "length of the step";
        }

        if (!steps[0].Is(parameter))
        {
            return $"'{steps[0].Name}' already is. Keep the attribute on one of them";
        }

        return parameter.Type.SpecialType == SpecialType.System_Double
            ? null
            : $"its type is '{parameter.Type.ShortName()}', and stamps are doubles. Make it a double";
    }

    private static IEnumerable<IParameterSymbol> StoredInputs(MethodReader reader) =>
        reader.Inputs.Where(input => !IsTimeStep(input));

    private static IEnumerable<ITypeSymbol> StoredTypes(MethodReader reader)
    {
        IEnumerable<ITypeSymbol> inputs = StoredInputs(reader).Select(input => input.Type);
        return reader.Kind == MethodKind.Measurement ? inputs.Prepend(reader.Symbol.ReturnType) : inputs;
    }

    // An optional rotation can only default to the zero quaternion, so there the model expects one.
    private static StoredArgument DescribeWithRotations(Access access, IParameterSymbol input)
    {
        bool expectsZero = input.HasExplicitDefaultValue && input.Type.IsValueType && !input.Type.IsNullable();
        RotationPart[] rotations = expectsZero ? [] : RotationPartReader.Read(access, ItemOf(input.Type), input.Name);
        return Describe(access, input.Type) with { Rotations = [.. rotations] };
    }

    private static ITypeSymbol ItemOf(ITypeSymbol type) =>
        StorageOf(type) is ArgumentStorage.Value or ArgumentStorage.Reference ? type : ElementOf(type)!;

    private static StoredArgument Describe(Access access, ITypeSymbol type)
    {
        ArgumentStorage storage = StorageOf(type);
        ITypeSymbol item = ItemOf(type);
        SortKeyPart[] keys = SortKeyReader.Read(access, item);
        string members = string.Join(",", keys.Select(key => key.Path.TrimStart('.')));
        string name = type.WithNullableAnnotation(NullableAnnotation.None).ShortName();
        string description = members.Length == 0 ? name : $"{name}{{{members}}}";
        return new StoredArgument(storage, item.AnnotatedName(), [.. keys], description);
    }

    private static ITypeSymbol? ElementOf(ITypeSymbol type)
    {
        bool isReadOnlyList = type.ReadOnlyElement() is not null && type.ListElement() is not null;
        return isReadOnlyList ? type.ListElement() : type.TableElement();
    }

    private static ArgumentStorage StorageOf(ITypeSymbol type)
    {
        if (type is { IsUnmanagedType: true, IsRefLikeType: false })
        {
            return ArgumentStorage.Value;
        }

        return type switch
        {
            _ when ElementOf(type) is not { IsUnmanagedType: true } => ArgumentStorage.Reference,
            IArrayTypeSymbol { Rank: 1 } => ArgumentStorage.Array,
            IArrayTypeSymbol { Rank: 2 } => ArgumentStorage.Matrix,
            IArrayTypeSymbol => ArgumentStorage.Reference,
            { IsRefLikeType: true } => ArgumentStorage.Span,
            { IsValueType: true } => ArgumentStorage.ImmutableArray,
            _ => ArgumentStorage.List,
        };
    }
}
