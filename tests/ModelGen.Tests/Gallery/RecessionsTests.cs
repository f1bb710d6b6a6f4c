namespace ModelGen.Tests;

/// <summary>The figures are statsmodels 0.13.5's, and NumPy's for the likeliest path.</summary>
public class RecessionsTests
{
    private static double[] Growth =>
        CsvTable.Read(Path.Combine(RecordedDataFactAttribute.Folder("series"), "gnp.csv"), "growth").Numbers("growth");

    [RecordedDataFact]
    public void Hamiltons_values_give_his_likelihood_probabilities_and_recessions()
    {
        var filter = new Recessions.GridFilter(new Recessions());
        using GridSmoother<Recessions.State> smoother = filter.StartSmoothing();
        Near(-181.263394, RecessionsExample.LogLikelihood(filter, Growth), 5e-7);

        string reference = Path.Combine(RecordedDataFactAttribute.Folder("../reference"), "gnp-smoothed.csv");
        double[] expected = CsvTable.Read(reference, "recession").Numbers("recession");
        var path = new Recessions.State[smoother.LastStep + 1];
        Close(expected, path.Select((_, step) => smoother.Probability(step, 0, true)), 1e-10);

        Near(-190.114514, smoother.CopyLikeliestPathTo(path), 5e-7);
        (int First, int Last)[] recessions = [(5, 8), (19, 23), (32, 34), (68, 74), (87, 91), (108, 112), (116, 122)];
        Assert.Equal(
            recessions.SelectMany(each => Enumerable.Range(each.First, each.Last - each.First + 1)),
            Enumerable.Range(0, path.Length).Where(step => path[step].Now)
        );
    }

    [RecordedDataFact]
    public void The_fit_reaches_his_values_in_at_most_twice_the_evaluations()
    {
        FitResult fit = RecessionsExample.FitTo(new Recessions(), Growth);
        Assert.True(fit.Converged, fit.ToString());
        Near(-181.263394, fit.LogLikelihood, 5e-7);
        Assert.InRange(fit.Evaluations, 1, 2 * 1341);

        var his = new Recessions();
        double[] expected = [his.Stays, his.Starts, his.RecessionMean, his.ExpansionMean, his.Sigma, .. his.Ar];
        foreach ((double value, FitEstimate estimate) in expected.Zip(fit.Estimates))
        {
            Near(value, estimate.Value, Fits.Accuracy * estimate.StandardError, estimate.Name);
        }
    }
}
