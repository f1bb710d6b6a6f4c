using System.Reflection;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Graphs;

/// <summary>
/// An operation: how to fold, differentiate and print it. In a form, {0} is an argument, § marks a library type, and
/// <c>Simd</c> is the vector class of the width being printed. With no vector form, it runs lane by lane.
/// </summary>
internal sealed partial class Op
{
    private static Dictionary<string, Op>? byName;

    private Op(string name, string? scalarForm = null, string? vectorForm = null)
    {
        Name = name;
        ScalarForm = scalarForm;
        VectorForm = vectorForm;
    }

    public string Name { get; }

    public string? ScalarForm { get; }

    public string? VectorForm { get; }

    public Sort Sort { get; private init; }

    public bool IsCommutative { get; private init; }

    /// <summary>
    /// Whether a method of this name on <c>Math</c>, <c>MathF</c>, <c>double</c> or <c>float</c> is this operation.
    /// </summary>
    public bool IsMathFunction { get; private init; }

    /// <summary>Whether the runtime's <c>ColumnFunction</c> of this name applies it to whole columns.</summary>
    public bool RunsOnColumns { get; private init; }

    /// <summary>Roughly how many instructions it inlines to.</summary>
    public int Cost { get; private init; } = 1;

    /// <summary>Roughly how many cycles its result takes.</summary>
    public int Latency =>
        Name switch
        {
            nameof(Negate) or nameof(Pair) or nameof(FirstHalf) or nameof(SecondHalf) or nameof(StoredPair) => 0,
            nameof(Divide) or nameof(Sqrt) => 16,
            _ => Math.Max(Cost, 3),
        };

    /// <summary>Its value for constant first and last arguments.</summary>
    public Func<double, double, double>? Fold { get; private init; }

    /// <summary>
    /// Its partial derivative in one argument. With neither this nor <see cref="Tangent"/>, it is piecewise constant.
    /// </summary>
    public Func<Node, int, Node>? Partial { get; private init; }

    /// <summary>For an operation that picks an argument: its derivative, given those of the arguments.</summary>
    public Func<Node, Node[], Node>? Tangent { get; private init; }

    public int Arity => Enumerable.Range(0, 3).Count(i => ScalarForm!.Contains(Template.Hole(i)));

    /// <summary>Whether it is one of the random numbers that particles are given.</summary>
    public bool IsParticleDraw => this == NormalDraw || this == UniformDraw;

    /// <summary>Whether there are arguments at which it has no slope on either side.</summary>
    public bool CanLackSlope =>
        Name
            is nameof(Divide)
                or nameof(Sqrt)
                or nameof(Cbrt)
                or nameof(Hypot)
                or nameof(Pow)
                or nameof(Log)
                or nameof(Log2)
                or nameof(Log10)
                or nameof(Asin)
                or nameof(Acos)
                or nameof(Acosh)
                or nameof(Atanh)
                or nameof(Atan2)
                or nameof(External);

    public static Op? Find(string name)
    {
        byName ??= typeof(Op)
            .GetFields(BindingFlags.Public | BindingFlags.Static)
            .Select(field => (Op)field.GetValue(null))
            .ToDictionary(op => op.Name);
        return byName.TryGetValue(name, out Op? op) ? op : null;
    }

    public Node Of(params Node[] args) => args[0].Graph.Apply(this, args);

    public override string ToString() => Name;
}
