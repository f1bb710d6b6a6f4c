using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Printing;

/// <summary>A function of the runtime that gives two operations of one argument for little more than one.</summary>
internal sealed record JointFunction(string Name, Op First, Op Second)
{
    private static readonly JointFunction[] All =
    [
        new("SinCos", Op.Sin, Op.Cos),
        new("HalfCosSinc", Op.HalfCos, Op.HalfSinc),
    ];

    public static JointFunction? Of(Op op) => Array.Find(All, each => each.First == op || each.Second == op);

    public Op Other(Op op) => op == First ? Second : First;
}
