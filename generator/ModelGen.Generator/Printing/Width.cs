using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Printing;

/// <summary>How a kernel's values lie across lanes.</summary>
/// <param name="Width">The vector type.</param>
/// <param name="Varying">The values that differ between lanes. All others stay scalars.</param>
internal sealed record Lanes(Width Width, ISet<Node> Varying)
{
    /// <summary>The variable that holds a scalar in every lane from before the loop; null if none should.</summary>
    public Func<Node, string?> HeldInLanes { get; init; } = _ => null;
}

/// <summary>A vector type that kernels are printed for.</summary>
internal sealed record Width(string Class, string MethodName)
{
    public static Width Portable { get; } = new("§Vector", "RunPortable");

    public static Width Wide { get; } = new("§Vector512", "Run512");

    /// <summary>The width of the pairs in a step of one filter.</summary>
    public static Width Pair { get; } = new("§Vector128", "");

    public string Type => Class + "<double>";

    /// <summary>An operation's vector form at this width.</summary>
    public string Form(string form)
    {
        string named = this == Wide ? form.Replace("Simd.SquareRoot", "Simd.Sqrt") : form;
        return named.Replace("Simd", Class);
    }

    /// <summary>The form that puts a scalar in every lane.</summary>
    public string BroadcastForm(Node node) =>
        node switch
        {
            { IsConstant: true, Detail.Number: 0 } => Type + ".Zero",
            { IsConstant: true, Sort: Sort.Boolean } => Type + ".AllBitsSet",
            { Sort: Sort.Boolean } => Class + ".Create(§LaneMath.Mask({0}))",
            _ => Class + ".Create({0})",
        };
}
