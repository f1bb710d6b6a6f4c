using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Analysis;

/// <summary>An opaque call's slope in one argument, from a step that suits most calls, and a test of it.</summary>
internal sealed class CentralDifference
{
    private static readonly Precision OfDoubles = new(Gap: 2.3e-16, Step: 6e-6, MostShare: 1e-4, Tolerance: 1e-7);
    private static readonly Precision OfFloats = new(Gap: 1.2e-7, Step: 4e-3, MostShare: 1e-2, Tolerance: 1e-4);

    private readonly Node call;
    private readonly Node argument;
    private readonly Precision precision;
    private readonly Node run;
    private readonly Node above;
    private readonly Node below;

    /// <param name="call">The call.</param>
    /// <param name="argument">One of its <see cref="NumbersIn"/>.</param>
    /// <param name="isTested">
    /// Whether <see cref="IsDoubtful"/> will be heeded. Only then may the step shrink with the argument, which keeps it
    /// in the call's domain but can leave it too small.
    /// </param>
    public CentralDifference(Node call, Node argument, bool isTested)
    {
        this.call = call;
        this.argument = argument;
        precision = TakesFloat(call) ? OfFloats : OfDoubles;

        Node size = Op.Abs.Of(argument);
        Node step = precision.Step * Op.Sqrt.Of(Op.Max.Of(call.Graph.One, size));
        step = isTested ? Op.Min.Of(step, precision.MostShare * size) : step;
        Node higher = argument + step;
        Node lower = argument - step;
        run = higher - lower;
        above = With(call, higher);
        below = With(call, lower);
    }

    /// <summary>The slope, which is 0 where the call is not made.</summary>
    public Node Slope => call.Args[0].Choose((above - below) / run, 0).Named("differencedSlope");

    /// <summary>Whether the step is too small for the call's precision, or too large for its curvature.</summary>
    public Node IsDoubtful
    {
        get
        {
            Node rise = Op.Abs.Of(above - below);
            Node isResolved = precision.Gap / precision.Tolerance * Op.Abs.Of(call) <= rise;

            // The bend over the rise is the step over the call's scale, and the error is about its square.
            Node bend = Op.Abs.Of((above - call) - (call - below));
            Node isStraight = bend <= Math.Sqrt(precision.Tolerance) * rise;
            Node hidesFloat = precision == OfDoubles ? rise > 0 & FitsFloat(above) : call.Graph.False;
            return call.Args[0] & !(run > 0 & isResolved & isStraight & !hidesFloat);
        }
    }

    /// <summary>The numbers that go into a call, also by way of the objects that it is given.</summary>
    public static Node[] NumbersIn(Node call)
    {
        HashSet<Node> arguments = Walk.Reach(call.Args, arg => arg.Sort == Sort.Object ? arg.Args : []);
        return [.. arguments.Where(arg => arg.Sort == Sort.Real).OrderBy(arg => arg.Id)];
    }

    public static bool TakesFloat(Node call)
    {
        HashSet<Node> objects = Walk.Reach([call], node => node.Args.Where(arg => arg.Sort == Sort.Object));
        return objects.Any(node => node.Detail.Text.Contains("(float)"));
    }

    // Veltkamp's splitting rounds to the 53 − 29 = 24 bits of a float.
    private static Node FitsFloat(Node value)
    {
        Node scaled = ((1 << 29) + 1) * value;
        return (scaled - (scaled - value)).EqualTo(value);
    }

    private Node With(Node user, Node replacement)
    {
        Node Replaced(Node arg)
        {
            if (arg == argument)
            {
                return replacement;
            }

            return arg.Sort == Sort.Object && arg.Args.Length > 0 ? With(arg, replacement) : arg;
        }

        return Rewriter.Rebuild(user, Array.ConvertAll(user.Args, Replaced));
    }

    /// <param name="Gap">Between 1 and the next number.</param>
    /// <param name="Step">Near the cube root of the gap, where rounding and truncation balance at a scale of 1.</param>
    /// <param name="MostShare">The largest step, as a share of the argument: near the root of the tolerance.</param>
    /// <param name="Tolerance">The relative error that the slope may have.</param>
    private sealed record Precision(double Gap, double Step, double MostShare, double Tolerance);
}
