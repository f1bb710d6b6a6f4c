using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>Hamilton's model of 1989: growth less the mean of its regime is an autoregression of order four.</summary>
[StateSpaceModel(Filters.Grid)]
public partial class Recessions
{
    /// <summary>Whether there is a recession, and whether there was one in each of the four quarters before.</summary>
    public record struct State(bool Now, bool Lag1, bool Lag2, bool Lag3, bool Lag4);

    public double Stays { get; set; } = 0.754673;

    public double Starts { get; set; } = 0.095915;

    public double RecessionMean { get; set; } = -0.358811;

    public double ExpansionMean { get; set; } = 1.163516;

    public double Sigma { get; set; } = Math.Exp(-0.262658);

    public double[] Ar { get; } = [0.013486, -0.057521, -0.246983, -0.212923];

    [Initial]
    public State Start(Noise noise)
    {
        bool lag4 = noise.Bernoulli(Starts / (Starts + 1 - Stays));
        bool lag3 = After(lag4, noise);
        bool lag2 = After(lag3, noise);
        bool lag1 = After(lag2, noise);
        return new(After(lag1, noise), lag1, lag2, lag3, lag4);
    }

    [Transition]
    public State Switch(State s, Noise noise) => new(After(s.Now, noise), s.Now, s.Lag1, s.Lag2, s.Lag3);

    /// <summary>A quarter's growth, given that of the four before it, oldest first.</summary>
    [Measurement]
    public double Growth(State s, ReadOnlySpan<double> past, Noise noise)
    {
        double carried =
            Ar[0] * (past[3] - MeanIn(s.Lag1))
            + Ar[1] * (past[2] - MeanIn(s.Lag2))
            + Ar[2] * (past[1] - MeanIn(s.Lag3))
            + Ar[3] * (past[0] - MeanIn(s.Lag4));
        return noise.Normal(MeanIn(s.Now) + carried, Sigma);
    }

    private bool After(bool recession, Noise noise) => noise.Bernoulli(recession ? Stays : Starts);

    private double MeanIn(bool recession) => recession ? RecessionMean : ExpansionMean;
}

internal static class RecessionsExample
{
    private const int Lags = 4;
    private const int FewestQuarters = 20;
    private const int SimulatedQuarters = 300;

    public static void Run(Settings settings)
    {
        var model = new Recessions();
        CsvTable? table = settings.ReadInput("column");
        double[] growth = table?.Numbers(settings.Columns["column"]) ?? Simulate(model, new Noise(settings.Seed));
        if (table is not null && (growth.Length < FewestQuarters || growth.Min() == growth.Max()))
        {
            throw table.Fault(0, settings.Columns["column"], $"the fit needs {FewestQuarters} readings that vary");
        }

        settings.Print($"{FitTo(model, growth)}");

        var filter = new Recessions.GridFilter(model);
        settings.Audit(filter);
        using GridSmoother<Recessions.State> smoother = filter.StartSmoothing();
        LogLikelihood(filter, growth);
        var path = new Recessions.State[smoother.LastStep + 1];
        smoother.CopyLikeliestPathTo(path);

        // Nothing in the model tells the regimes apart, so a fit may swap them.
        bool slow = model.RecessionMean < model.ExpansionMean;
        int now = filter.IndexOf("Now");
        double[] chances = [.. path.Select((_, step) => smoother.Probability(step, now, slow))];
        double[] quarters = [.. path.Select((_, step) => step + Lags + 1.0)];
        var output = new CsvOutput("growth", "recession", "likeliest");
        for (int step = 0; step < path.Length; step++)
        {
            output.Add(table, step + Lags, growth[step + Lags], chances[step], path[step].Now == slow ? 1 : 0);
        }

        Figure figure = new Figure("Quarter", "Probability of a recession")
            .AddLine("smoothed", quarters, chances)
            .AddPoints("on the likeliest path", quarters, path.Select(s => s.Now == slow ? 1.05 : double.NaN));
        settings.Draw(figure, "Recessions, from growth alone");
        settings.Write(output);
    }

    /// <summary>That of all but the first four quarters, given those.</summary>
    public static double LogLikelihood(Recessions.GridFilter filter, double[] growth)
    {
        filter.Reset();
        for (int t = Lags; t < growth.Length; t++)
        {
            if (t > Lags)
            {
                filter.Predict();
            }

            filter.UpdateGrowth(growth[t], growth.AsSpan(t - Lags, Lags));
        }

        return filter.LogLikelihood;
    }

    public static FitResult FitTo(Recessions model, double[] growth)
    {
        var filter = new Recessions.GridFilter(model);
        double mean = growth.Average();
        double spread = Math.Sqrt(growth.Average(each => Math.Pow(each - mean, 2)));
        return Fit.MaximumLikelihood(
            () => LogLikelihood(filter, growth),
            [
                new("Stays", 0.8, value => model.Stays = value, min: 0, max: 1),
                new("Starts", 0.2, value => model.Starts = value, min: 0, max: 1),
                new("RecessionMean", mean - spread, value => model.RecessionMean = value),
                new("ExpansionMean", mean + spread, value => model.ExpansionMean = value),
                new("Sigma", spread, value => model.Sigma = value, min: 0),
                .. model.Ar.Select((_, i) => new FitParameter($"Ar{i + 1}", 0, value => model.Ar[i] = value)),
            ]
        );
    }

    private static double[] Simulate(Recessions model, Noise noise)
    {
        var growth = new double[Lags + SimulatedQuarters];
        Recessions.State state = model.Start(noise);
        for (int t = Lags; t < growth.Length; t++)
        {
            growth[t] = model.Growth(state, growth.AsSpan(t - Lags, Lags), noise);
            state = model.Switch(state, noise);
        }

        return growth[Lags..];
    }
}
