using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>A call that cannot be seen into is assumed to have no effect. These are known to have one.</summary>
internal static class Purity
{
    private static readonly string[] Mutators =
    [
        "Add",
        "Remove",
        "Enqueue",
        "Dequeue",
        "Push",
        "Pop",
        "Take",
        "GetOrAdd",
        "Update",
        "MoveNext",
    ];

    public static void Check(IMethodSymbol method, Cursor cursor)
    {
        string type = method.ContainingType.PlainName();
        string name = method.AssociatedSymbol?.Name ?? method.Name;
        if (IsRandom(method, type, name))
        {
            throw cursor.Error(Rules.Uncontrolled, method.ShortName(), "Draw from the Noise parameter");
        }

        if (IsClock(type, name))
        {
            throw cursor.Error(Rules.Uncontrolled, method.ShortName(), "Pass the time in as an input");
        }

        bool reachesOutside =
            type is "System.Console" or "System.Threading.Interlocked"
            || type.StartsWith("System.IO.", StringComparison.Ordinal);
        if (reachesOutside || (!method.ReturnsVoid && ChangesCollection(method, type, name)))
        {
            throw cursor.SideEffect($"calls {method.ShortName()}");
        }
    }

    private static bool IsRandom(IMethodSymbol method, string type, string name) =>
        type is "System.Random" or "System.Security.Cryptography.RandomNumberGenerator"
        || method.ContainingType.BaseType.PlainName() == "System.Random"
        || (type == "System.Guid" && name is "NewGuid" or "CreateVersion7")
        || (method.ContainingType.IsNoise() && method.MethodKind == MethodKind.Constructor)
        || (
            name.StartsWith("Sample", StringComparison.Ordinal)
            && method.ContainingNamespace.ToDisplayString() == "MathNet.Numerics.Distributions"
        );

    private static bool IsClock(string type, string name) =>
        type is "System.Diagnostics.Stopwatch" or "System.TimeProvider"
        || (type is "System.DateTime" or "System.DateTimeOffset" && name is "Now" or "UtcNow" or "Today")
        || (type == "System.Environment" && name is "TickCount" or "TickCount64");

    private static bool ChangesCollection(IMethodSymbol method, string type, string name)
    {
        bool isMutable =
            type.StartsWith("System.Collections.", StringComparison.Ordinal) && !type.Contains("Immutable");
        string verb = name.StartsWith("Try", StringComparison.Ordinal) ? name.Substring("Try".Length) : name;
        return (isMutable && Mutators.Any(each => verb.StartsWith(each, StringComparison.Ordinal)))
            || (
                name == "MoveNext"
                && method.ContainingType.ContainingType is not null
                && method.DeclaringSyntaxReferences.IsEmpty
            );
    }
}
