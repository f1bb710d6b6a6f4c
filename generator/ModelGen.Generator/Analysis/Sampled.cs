using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>A method as particles run it: each draw is computed from standard normal and uniform numbers.</summary>
internal static class Sampled
{
    /// <summary>Above the numbers that a method's own draws are given.</summary>
    public const int FirstExtraDraw = 1 << 24;

    public static Body Of(Body body)
    {
        int count = 0;
        Node Next(Op kind, Node pass)
        {
            Node number = body.Graph.StandardDraw(kind, count, pass);
            count++;
            return number;
        }

        Node Sample(Node draw, Node[] args)
        {
            var randomness = new Randomness(() => Next(Op.NormalDraw, args[0]), () => Next(Op.UniformDraw, args[0]));
            return Distribution.Of(draw).Sample(randomness, Distribution.Parameters(args));
        }

        return body.Rewrite(node => node.Op == Op.Draw, Sample).Expanded();
    }
}
