using System.Collections.Concurrent;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Models;
using ModelGen.Generator.Reading;

namespace ModelGen.Generator.Admission;

/// <summary>
/// Finds where a program updates a Gaussian filter with a sensor that it cannot learn from. Generated filters are
/// marked with those, so the model may be in another project. Several threads may call this at once.
/// </summary>
internal sealed class BlindUses
{
    private const string Mark = "ModelGen.CompilerServices.BlindToAttribute";

    // A call through a model's interface names no filter. It is laid to each blind one that is used as that interface.
    private readonly ConcurrentBag<IMethodSymbol> interfaceCalls = [];
    private readonly ConcurrentBag<(ITypeSymbol Filter, Location Place)> usesAsInterface = [];

    public static OperationKind[] Kinds =>
        [
            OperationKind.Invocation,
            OperationKind.MethodReference,
            OperationKind.Conversion,
            OperationKind.ObjectCreation,
        ];

    /// <summary>Takes in one operation, and gives the warnings that it earns by itself.</summary>
    public IEnumerable<Diagnostic> Visit(IOperation operation)
    {
        Location Place() => operation.Syntax.GetLocation();
        switch (operation)
        {
            case IInvocationOperation call:
                return VisitCall(call.TargetMethod, Place);
            case IMethodReferenceOperation reference:
                return VisitCall(reference.Method, Place);
            case IObjectCreationOperation { Type: INamedTypeSymbol created }:
                NoteTypeArguments(created.TypeParameters, created.TypeArguments, Place);
                return [];
            case IConversionOperation { Operand.Type: { } filter } when IsModelInterface(operation.Type):
                NoteUseAsInterface(filter, Place);
                return [];
            default:
                return [];
        }
    }

    /// <summary>The warnings that need the whole program to have been visited.</summary>
    public IEnumerable<Diagnostic> Finish() =>
        from use in usesAsInterface
        from blindness in BlindnessesOf(use.Filter)
        where interfaceCalls.Any(method => blindness.IsAbout(method) && Implements(use.Filter, method))
        select blindness.WarnAt(use.Place);

    private static bool IsModelInterface(ITypeSymbol? type) =>
        type is { TypeKind: TypeKind.Interface, Name: FilterSpec.Interface, ContainingType: not null };

    // A timeline makes its calls through the interface.
    private static INamedTypeSymbol? InterfaceBehind(INamedTypeSymbol type)
    {
        bool isTimeline = type.BaseType.PlainName() == "ModelGen.FilterTimeline";
        INamedTypeSymbol? called = isTimeline
            ? type.ContainingType?.GetTypeMembers(FilterSpec.Interface).FirstOrDefault()
            : type;
        return IsModelInterface(called) ? called : null;
    }

    private static bool Implements(ITypeSymbol filter, IMethodSymbol method) =>
        filter.Interfaces.Any(each =>
            each.OriginalDefinition.Is(InterfaceBehind(method.ContainingType)?.OriginalDefinition)
        );

    private static IEnumerable<Blindness> BlindnessesOf(ITypeSymbol filter)
    {
        foreach (AttributeData attribute in filter.GetAttributes())
        {
            bool isMark = attribute.AttributeClass is { Name: "BlindToAttribute" } type && type.PlainName() == Mark;
            if (isMark && attribute.ConstructorArguments is [{ Value: string update }, var reason, var remedy])
            {
                yield return new Blindness(filter, update, reason.Value, remedy.Value);
            }
        }
    }

    private Diagnostic[] VisitCall(IMethodSymbol method, Func<Location> place)
    {
        NoteTypeArguments(method.TypeParameters, method.TypeArguments, place);
        if (!method.Name.StartsWith(Blindness.Prefix, StringComparison.Ordinal) || method.ContainingType is null)
        {
            return [];
        }

        if (InterfaceBehind(method.ContainingType) is not null)
        {
            interfaceCalls.Add(method);
            return [];
        }

        IEnumerable<Blindness> found = BlindnessesOf(method.ContainingType).Where(each => each.IsAbout(method));
        return [.. found.Select(blindness => blindness.WarnAt(place()))];
    }

    private void NoteTypeArguments(
        IReadOnlyList<ITypeParameterSymbol> parameters,
        IReadOnlyList<ITypeSymbol> arguments,
        Func<Location> place
    )
    {
        for (int i = 0; i < parameters.Count; i++)
        {
            if (parameters[i].ConstraintTypes.Any(IsModelInterface))
            {
                NoteUseAsInterface(arguments[i], place);
            }
        }
    }

    private void NoteUseAsInterface(ITypeSymbol filter, Func<Location> place)
    {
        if (BlindnessesOf(filter).Any())
        {
            usesAsInterface.Add((filter, place()));
        }
    }

    /// <summary>What one mark on a filter says.</summary>
    private sealed record Blindness(ITypeSymbol Filter, string Update, object? Reason, object? Remedy)
    {
        public const string Prefix = "Update";

        public bool IsAbout(IMethodSymbol method) => method.Name == Update || IsItsBatch(method);

        public Diagnostic WarnAt(Location place)
        {
            string filter = $"{Filter.ContainingType?.Name}.{Filter.Name}";
            string sensor = Update.Substring(Prefix.Length);
            return Diagnostic.Create(Rules.BlindSensor, place, filter, sensor, Reason, Remedy);
        }

        // A batch may have had to take a number. A sensor's own name can end in "Batch" too, but its update takes no
        // span, or in a bank returns a count.
        private bool IsItsBatch(IMethodSymbol method) =>
            method.Name.TrimEnd([.. "0123456789"]) == Update + "Batch"
            && method.Parameters.FirstOrDefault()?.Type.IsSpan() == true
            && method.ReturnType.SpecialType != SpecialType.System_Int32;
    }
}
