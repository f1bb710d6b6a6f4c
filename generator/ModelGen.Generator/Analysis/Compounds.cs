using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// Integrates out a draw that only sets a count's parameter, where the result has a closed form: a beta-binomial, a
/// gamma-Poisson, or a thinned count.
/// </summary>
internal static class Compounds
{
    /// <summary>The method with outputs of the same distribution. Its checks keep the original draws.</summary>
    public static Body Merged(Body method)
    {
        foreach (Node count in Walk.Find(Op.Draw, method.Outputs).Where(draw => !Distribution.IsInLoop(draw)))
        {
            if (Walk.Find(Op.Draw, count.Args).ToArray() is [Node inner] && Compound(count, inner) is { } compound)
            {
                Node[] outputs = Rewriter.Replace(method.Outputs, count, compound);
                if (!Distribution.IsInLoop(inner) && !Walk.Find(Op.Draw, outputs).Contains(inner))
                {
                    return Merged(method with { Outputs = outputs });
                }
            }
        }

        return method;
    }

    private static Node? Compound(Node count, Node inner)
    {
        Node[] own = Distribution.Parameters(count.Args);
        Node[] given = Distribution.Parameters(inner.Args);
        bool IsJust(int parameter) => own[parameter] == inner && !Walk.Find(Op.Draw, own[1 - parameter]).Any();
        Node Draw(Distribution kind, params Node[] parameters) =>
            count.Graph.Make(Op.Draw, count.Detail with { Text = kind.Name }, [count.Args[0], .. parameters]);

        return (Distribution.Of(count).Name, Distribution.Of(inner).Name) switch
        {
            ("Binomial", "Beta") when IsJust(1) => Draw(Distribution.BetaBinomial, own[0], given[0], given[1]),
            ("Binomial", "Poisson") when IsJust(0) => Draw(Distribution.Poisson, given[0] * own[1]),
            ("Binomial", "Binomial") when IsJust(0) => Draw(Distribution.Binomial, given[0], given[1] * own[1]),
            ("Binomial", "NegativeBinomial") when IsJust(0) => Draw(
                Distribution.NegativeBinomial,
                given[0] * own[1],
                given[1]
            ),

            // A gamma draw's mean is its shape.
            ("Poisson", "Gamma") when IsMultipleOf(own[0], inner) => Draw(
                Distribution.NegativeBinomial,
                Rewriter.Replace([own[0]], inner, given[0])[0],
                given[0]
            ),
            _ => null,
        };
    }

    private static bool IsMultipleOf(Node value, Node draw) =>
        Linearity.FirstNonAffine([value], node => node == draw) is null
        && Rewriter.Replace([value], draw, draw.Graph.Zero)[0].IsZero;
}
