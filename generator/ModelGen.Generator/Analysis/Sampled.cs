using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>A method as particles run it: each draw is computed from standard normal and uniform numbers.</summary>
internal static class Sampled
{
    public static Body Of(Body body, int firstNumber = 0)
    {
        int number = firstNumber;
        return body.Rewrite(
            node => node.Op == Op.Draw,
            (draw, args) =>
            {
                Node Next(Op kind) => body.Graph.Make(kind, new Detail(Sort.Real, number++), args[0]);
                return Distribution
                    .Of(draw)
                    .Sample(
                        new Randomness(() => Next(Op.NormalDraw), () => Next(Op.UniformDraw)),
                        Distribution.Parameters(args)
                    );
            }
        );
    }
}
