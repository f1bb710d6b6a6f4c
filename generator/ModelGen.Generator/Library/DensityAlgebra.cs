using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Library;

/// <summary>
/// The operations that densities are built from, in the forms that cost each point least. They look into the user's
/// arithmetic but do not change it, and they keep its signs, zeros, infinities and NaNs.
/// </summary>
internal static class DensityAlgebra
{
    // A density is a short sum, and a long one would take a deep recursion.
    private const int MostDepth = 6;

    /// <summary>log x.</summary>
    public static Node Log(Node x)
    {
        // Taking a product apart pays only if no logarithm is left that differs between points.
        (Node rest, Node? exponent) = Factored.Of(x);
        bool pays = exponent is not null && Factored.IsPicked(rest);
        return pays ? IsNegative(x).Choose(double.NaN, LogOfSize(x)) : PlainLog(x);
    }

    /// <summary>log |x|.</summary>
    public static Node LogOfSize(Node x)
    {
        (Node rest, Node? exponent) = Factored.Of(x);
        Node log = PlainLog(rest.Op == Op.Sqrt ? rest : Factored.BeforePicking(rest, each => Op.Abs.Of(each)));
        return exponent is null ? log : log + exponent;
    }

    /// <summary>1 / x.</summary>
    public static Node Reciprocal(Node x)
    {
        (Node rest, Node? exponent) = Factored.Of(x);
        return exponent is null
            ? Factored.BeforePicking(x, each => 1 / each)
            : Op.Multiply.Of(Factored.BeforePicking(rest, Inverse), Op.Exp.Of(-exponent));
    }

    /// <summary>a / b, as a product where that saves each point a division.</summary>
    public static Node Quotient(Node a, Node b)
    {
        if (Factored.Of(b).Exponent is not null)
        {
            return Op.Multiply.Of(a, Reciprocal(b));
        }

        bool savesDivision = (a.VariesByPoint || b.VariesByPoint) && Factored.IsPicked(b);
        return savesDivision ? Op.Multiply.Of(a, Factored.BeforePicking(b, Inverse)) : a / b;
    }

    /// <summary>Whether x is 0, for a caller that takes its <see cref="LogOfSize"/> too.</summary>
    public static Node IsZero(Node x)
    {
        if (Factored.Of(x).Exponent is not null)
        {
            return LogOfSize(x).EqualTo(double.NegativeInfinity);
        }

        return (x.Op == Op.Sqrt && x.VariesByPoint ? x.Args[0] : x).EqualTo(0);
    }

    /// <summary>x &lt; 0.</summary>
    public static Node IsNegative(Node x) => HasSign(x, rest => rest.Op == Op.Sqrt ? x.Graph.False : rest < 0);

    /// <summary>x &gt; 0.</summary>
    public static Node IsPositive(Node x) => HasSign(x, rest => rest > 0);

    /// <summary>x ≤ 0.</summary>
    public static Node IsNotPositive(Node x) =>
        Factored.Of(x) is { Exponent: not null } factored && Factored.IsPicked(factored.Rest)
            ? IsNegative(x) | IsZero(x)
            : x <= 0;

    /// <summary>A derived sum with its shared terms added first, so that they are added once for all points.</summary>
    public static Node Regrouped(Node sum)
    {
        ILookup<bool, Node> terms = TermsOf(sum, MostDepth).ToLookup(term => term.VariesByPoint);
        if (terms[false].Count() < 2 || !terms.Contains(true))
        {
            return sum;
        }

        // Terms are not cancelled against each other, since they may be infinite.
        static Node Add(Node a, Node b) => b.Opposite is { } minusB ? Op.Subtract.Of(a, minusB) : Op.Add.Of(a, b);
        return terms[false].Concat(terms[true]).Aggregate(Add);
    }

    private static Node Inverse(Node x) => Op.Divide.Of(x.Graph.One, x);

    private static Node PlainLog(Node x) =>
        x.Op == Op.Sqrt && x.VariesByPoint
            ? 0.5 * Op.Log.Of(x.Args[0])
            : Factored.BeforePicking(x, each => Op.Log.Of(each));

    private static Node HasSign(Node x, Func<Node, Node> test)
    {
        (Node rest, Node? exponent) = Factored.Of(x);
        return exponent is null ? test(x) : test(rest) & exponent > double.NegativeInfinity;
    }

    private static IEnumerable<Node> TermsOf(Node sum, int depth)
    {
        bool isSum = sum.Op == Op.Add || sum.Op == Op.Subtract;
        if (!isSum || depth == 0 || sum.IsAsWritten || sum.Name is not null || !sum.VariesByPoint)
        {
            return [sum];
        }

        IEnumerable<Node> second = TermsOf(sum.Args[1], depth - 1);
        return TermsOf(sum.Args[0], depth - 1).Concat(sum.Op == Op.Add ? second : second.Select(term => -term));
    }
}
