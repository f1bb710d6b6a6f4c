using Range = (double Start, double Min, double Max);

namespace ModelGen.Tests;

/// <summary>Fits of a function of an array, whose parameters are called x0, x1 and so on.</summary>
internal static class Fits
{
    public const double None = double.PositiveInfinity;

    /// <summary>The share of a standard error by which it, or its estimate, may be out.</summary>
    public const double Accuracy = 2e-3;

    public static Range Free(double start) => (start, -None, None);

    public static Range Positive(double start) => (start, 0, None);

    /// <summary>Fits, and checks that every call was counted and that the model is left at the estimates.</summary>
    public static FitResult Of(Func<double[], double> logLikelihood, params Range[] ranges)
    {
        var values = new double[ranges.Length];
        int calls = 0;
        double Counted()
        {
            calls++;
            return logLikelihood(values);
        }

        FitParameter Parameter(Range range, int i) =>
            new($"x{i}", range.Start, x => values[i] = x, range.Min, range.Max);
        FitResult fit = Fit.MaximumLikelihood(Counted, [.. ranges.Select(Parameter)]);
        Assert.Equal(calls, fit.Evaluations);
        Assert.Equal(values, fit.Estimates.Select(estimate => estimate.Value));
        return fit;
    }

    public static void Agree(FitResult fit, params (double Value, double Error)[] expected)
    {
        Assert.True(fit.Converged, fit.ToString());
        Assert.Equal(expected.Length, fit.Estimates.Count);
        foreach (((double value, double error), FitEstimate estimate) in expected.Zip(fit.Estimates))
        {
            Near(value, estimate.Value, Accuracy * error, estimate.Name);
            Near(error, estimate.StandardError, Accuracy * error, $"the error of {estimate.Name}");
        }
    }
}
