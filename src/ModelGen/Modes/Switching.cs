using System.Runtime.CompilerServices;
using Route = (int From, int Motion, int To, int Slot);

namespace ModelGen;

/// <summary>The routes that reach one mode by one motion. Their sources are mixed, and then moved together.</summary>
/// <param name="Motion">Which form of the method moves the continuous fields.</param>
/// <param name="Routes">The numbers of the routes.</param>
/// <param name="Slot">Where the result goes. Legs that move the same lone source in the same way share it.</param>
internal sealed record Leg(int Motion, int[] Routes, int Slot);

/// <summary>
/// The ways in which a method takes one mode to another, and their weights at the current step. A motion that depends
/// only on the new mode has one leg a mode, which is the textbook IMM. One that depends on the old mode has one slot a
/// mode, and so mixes after it moves.
/// </summary>
internal sealed class Switching
{
    // Far more than the rounding in the chances from one mode.
    private const double Tolerance = 1e-10;

    private readonly string method;
    private readonly Route[] routes;
    private readonly int[][] routesInto;
    private readonly double[] logs;
    private readonly double[] totalsFrom;
    private readonly double[] weights;

    public Switching(string method, Route[] routes, int modes)
    {
        this.method = method;
        this.routes = routes;
        Chances = new double[routes.Length];
        weights = new double[routes.Length];
        logs = new double[routes.Length];
        totalsFrom = new double[modes];

        int[] Into(int mode) => [.. Enumerable.Range(0, routes.Length).Where(route => routes[route].To == mode)];
        routesInto = [.. Enumerable.Range(0, modes).Select(Into)];

        Leg NewLeg(IGrouping<int, int> group) => new(group.Key, [.. group], routes[group.First()].Slot);
        Leg[] LegsOf(int[] into) => [.. into.GroupBy(route => routes[route].Motion).Select(NewLeg)];
        LegsInto = [.. routesInto.Select(LegsOf)];
        Legs = [.. LegsInto.SelectMany(legs => legs)];
        Slots = routes.Max(route => route.Slot) + 1;
    }

    /// <summary>The probability of each route given its source, which generated code writes.</summary>
    public double[] Chances { get; }

    public Leg[][] LegsInto { get; }

    public Leg[] Legs { get; }

    public int Slots { get; }

    public int SourceOf(int route) => routes[route].From;

    /// <summary>A route's weight among those into the same mode.</summary>
    public double WeightOf(int route) => weights[route];

    public double WeightOf(Leg leg)
    {
        double total = 0;
        foreach (int route in leg.Routes)
        {
            total += weights[route];
        }

        return total;
    }

    /// <summary>Weighs the routes, and writes the modes' probabilities after the switch.</summary>
    [MethodImpl(Dense.Kernel)]
    public void Weigh(ModeOdds before, ModeOdds after)
    {
        VerifyChances(before);
        for (int mode = 0; mode < routesInto.Length; mode++)
        {
            double total = 0;
            foreach (int route in routesInto[mode])
            {
                weights[route] = Chances[route] * before.Plain[SourceOf(route)];
                total += weights[route];
            }

            if (total > ModeOdds.LeastPlainWeight)
            {
                after.SetPlain(mode, total);
            }
            else
            {
                after.SetLog(mode, WeighInLogs(routesInto[mode], before));
            }
        }
    }

    public FilterException Overflow() => new($"'{method}' takes the modes so far apart that their variance overflows.");

    private double WeighInLogs(int[] into, ModeOdds before)
    {
        for (int i = 0; i < into.Length; i++)
        {
            logs[i] = Math.Log(Chances[into[i]]) + before.Log(SourceOf(into[i]));
        }

        double logTotal = LogSum.Normalize(logs.AsSpan(0, into.Length));
        for (int i = 0; i < into.Length; i++)
        {
            weights[into[i]] = Math.Exp(logs[i]);
        }

        return logTotal;
    }

    // Routes lead only to named values, so any other result shows as probability that has gone astray.
    private void VerifyChances(ModeOdds odds)
    {
        SmallSpans.Clear(totalsFrom);
        for (int route = 0; route < routes.Length; route++)
        {
            // Generated code leaves those of an impossible mode unwritten.
            int source = SourceOf(route);
            Chances[route] = odds.IsPossible(source) ? Chances[route] : 0;
            totalsFrom[source] += Chances[route];
        }

        for (int mode = 0; mode < totalsFrom.Length; mode++)
        {
            if (odds.IsPossible(mode) && !(Math.Abs(totalsFrom[mode] - 1) <= Tolerance))
            {
                throw new FilterException(
                    $"'{method}' can give a discrete field a value that its enum does not name, or draws from a "
                        + "table with more weights than there are modes. Give each mode one name and one weight."
                );
            }
        }
    }
}
