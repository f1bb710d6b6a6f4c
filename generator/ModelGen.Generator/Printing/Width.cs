using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Printing;

/// <summary>A vector type that kernels are printed for.</summary>
internal sealed record Width(string Class, string MethodName)
{
    public static Width Portable { get; } = new("§Vector", "RunPortable");

    public static Width Wide { get; } = new("§Vector512", "Run512");

    public string Type => Class + "<double>";

    /// <summary>An operation's vector form at this width.</summary>
    public string Form(string form) =>
        (this == Wide ? form.Replace("Simd.SquareRoot", "Simd.Sqrt") : form).Replace("Simd", Class);

    /// <summary>A scalar in every lane.</summary>
    public Code Broadcast(Node node, Code scalar) =>
        node.Sort == Sort.Object ? scalar
        : node.Sort == Sort.Real
            ? (
                node.IsConstant && node.Detail.Number == 0
                    ? new Code(Type + ".Zero")
                    : Code.Apply(Class + ".Create({0})", 1, scalar)
            )
        : node.IsConstant ? new Code(Type + (node.IsTrue ? ".AllBitsSet" : ".Zero"))
        : Code.Apply(Class + ".Create(§LaneMath.Mask({0}))", 2, scalar);
}
