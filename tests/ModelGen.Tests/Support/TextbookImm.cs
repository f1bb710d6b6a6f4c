using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Tests;

/// <summary>Interacting multiple models as a textbook gives them, on Math.NET's matrices.</summary>
internal sealed class TextbookImm(double[] probabilities, TextbookKalman[] modes)
{
    public double[] Probabilities { get; private set; } = probabilities;

    public TextbookKalman[] Modes { get; private set; } = modes;

    public double LogLikelihood { get; private set; }

    public TextbookKalman Combined => Collapse(Probabilities);

    /// <summary>Gives each mode the mixture of those that it may have come from.</summary>
    public void Mix(Func<int, int, double> chance)
    {
        double[] Weights(int to) => [.. Probabilities.Select((probability, from) => probability * chance(from, to))];
        double[][] weights = [.. Enumerable.Range(0, Modes.Length).Select(Weights)];
        Modes = [.. weights.Select(Collapse)];
        Probabilities = [.. weights.Select(each => each.Sum())];
    }

    public void Move(Action<int, TextbookKalman> predict)
    {
        foreach ((int mode, TextbookKalman filter) in Modes.Index())
        {
            predict(mode, filter);
        }
    }

    /// <summary>Returns the least of the modes' NIS, and the log density of the reading.</summary>
    public (double Nis, double LogLikelihood) Update(Func<int, TextbookKalman, (double Nis, double Log)> update)
    {
        (double Nis, double Log)[] scores = [.. Modes.Select((filter, mode) => update(mode, filter))];
        double[] joint = [.. scores.Select((score, mode) => Probabilities[mode] * Math.Exp(score.Log))];
        double density = joint.Sum();
        Probabilities = [.. joint.Select(each => each / density)];
        LogLikelihood += Math.Log(density);
        return (scores.Min(score => score.Nis), Math.Log(density));
    }

    private TextbookKalman Collapse(double[] weights)
    {
        double total = weights.Sum();
        Vector<double> mean = Modes.Select((mode, i) => weights[i] / total * mode.Mean).Aggregate((a, b) => a + b);
        Matrix<double> Term(TextbookKalman mode, int i) =>
            weights[i] / total * (mode.Covariance + (mode.Mean - mean).OuterProduct(mode.Mean - mean));
        return new TextbookKalman(mean, Modes.Select(Term).Aggregate((a, b) => a + b));
    }
}
