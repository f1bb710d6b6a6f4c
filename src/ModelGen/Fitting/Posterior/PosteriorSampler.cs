using ModelGen.Fitting;

namespace ModelGen;

/// <summary>The plan of a posterior: chains from dispersed starts, their warm-up and their draws.</summary>
internal sealed class PosteriorSampler(PosteriorTarget target, SamplingPlan plan)
{
    // How often to try a start, since a particle filter can fail by chance and a dispersed start by its values.
    private const int MostTries = 10;

    // A region with e⁻¹² of another's probability would not have one draw in a usual run.
    private const double NegligibleLogMass = 12;

    // The noise is measured at so many draws, with so many runs at each. That finds it to about 8%.
    private const int DrawsForNoise = 10;
    private const int RunsAtEach = 10;

    public PosteriorResult Run()
    {
        MetropolisChain[] chains = [.. Starts().Select(start => new MetropolisChain(target, start))];
        WarmUp(chains);

        PosteriorResult result = Sample(chains, plan.Draws);
        for (int draws = 2 * plan.Draws; draws <= plan.MostDraws; draws *= 2)
        {
            if (!PosteriorProblems.WouldYieldToMoreDraws(result))
            {
                break;
            }

            // The draws so far become part of a longer warm-up.
            target.PlannedSteps += plan.Chains * (plan.Warmup + draws);
            foreach (MetropolisChain chain in chains)
            {
                chain.WarmUp(plan.Warmup);
            }

            result = Sample(chains, draws);
        }

        target.Report();
        return result;
    }

    /// <summary>Takes so many draws from each chain, and sums them up.</summary>
    private PosteriorResult Sample(MetropolisChain[] chains, int draws)
    {
        (double[][] Draws, int Moves)[] runs = [.. chains.Select(chain => chain.Sample(draws))];
        PosteriorEstimate EstimateOf(FitParameter parameter, int i) =>
            new(parameter.Name, [.. runs.SelectMany(run => run.Draws).Select(values => values[i])], plan.Chains);

        PosteriorEstimate[] estimates = [.. target.Parameters.Select(EstimateOf)];
        double acceptanceRate = runs.Average(run => (double)run.Moves / draws);
        double noise = NoiseAmong(estimates);
        return new PosteriorResult(estimates, plan, target.Evaluations, acceptanceRate, noise);
    }

    /// <summary>The first chain searches from the user's start, and the others from opposite sides of it.</summary>
    private IEnumerable<ChainStart> Starts()
    {
        double[] given = GivenStart();
        var first = new ChainStart(target, given);
        yield return first;

        var noise = new Noise(target.NextSeed());
        ChainCoordinate[] coordinates = [.. target.Parameters.Select((each, i) => new ChainCoordinate(each, given[i]))];
        double Offset(ChainCoordinate coordinate, int i)
        {
            // A parameter without bounds has only its own values to give it a size.
            double width = Math.Sqrt(first.Covariance[i * given.Length + i]);
            double size = Math.Max(Math.Max(Math.Abs(given[i]), Math.Abs(first.Peak[i])), width);
            double sign = noise.Bernoulli(0.5) ? 1 : -1;
            return sign * noise.Uniform(1.5, 2.5) * (coordinate.IsUnbounded ? size : 1);
        }

        double[] offsets = [];
        for (int chain = 1; chain < plan.Chains; chain++)
        {
            offsets = chain % 2 == 1 ? [.. coordinates.Select(Offset)] : [.. offsets.Select(offset => -offset)];
            yield return new ChainStart(target, WorkingStart(coordinates, offsets) ?? given);
        }
    }

    /// <summary>The user's start, moved off any bound. If the model keeps failing there, the caller sees why.</summary>
    private double[] GivenStart()
    {
        double[] start = [.. target.Parameters.Select(parameter => parameter.Start)];
        for (int attempt = 1; attempt < MostTries; attempt++)
        {
            try
            {
                return target.WithOneSeed(start, int.MaxValue).Begin(start).Point;
            }
            catch (FilterException)
            {
                // Another seed may do better.
            }
        }

        return target.WithOneSeed(start, int.MaxValue).Begin(start).Point;
    }

    /// <summary>The values at the offsets, or as much nearer as the model needs in order to work.</summary>
    private double[]? WorkingStart(ChainCoordinate[] coordinates, double[] offsets)
    {
        for (int halvings = 0; halvings < MostTries; halvings++)
        {
            double[] values = [.. coordinates.Select((each, i) => each.ValueAt(Math.ScaleB(offsets[i], -halvings)))];
            if (double.IsFinite(target.LogDensity(values)))
            {
                return values;
            }
        }

        return null;
    }

    // A chain whose search ended on a foothill leaves it halfway. One on a peak that matters stays, to show in R̂.
    private void WarmUp(MetropolisChain[] chains)
    {
        int firstHalf = plan.Warmup / 2;
        foreach (MetropolisChain chain in chains)
        {
            chain.WarmUp(firstHalf);
        }

        MetropolisChain best = chains.MaxBy(chain => chain.LogMass)!;
        foreach (MetropolisChain chain in chains.Where(chain => chain.LogMass < best.LogMass - NegligibleLogMass))
        {
            chain.Join(best);
        }

        foreach (MetropolisChain chain in chains)
        {
            chain.WarmUp(plan.Warmup - firstHalf);
        }
    }

    private double NoiseAmong(PosteriorEstimate[] estimates)
    {
        double VarianceAt(int sample)
        {
            int draw = (int)((sample + 0.5) / DrawsForNoise * estimates[0].Draws.Count);
            return target.Repeat([.. estimates.Select(estimate => estimate.Draws[draw])], RunsAtEach).Variance;
        }

        return Math.Sqrt(Enumerable.Range(0, DrawsForNoise).Average(VarianceAt));
    }
}
