namespace ModelGen.Tests;

/// <summary>
/// The textbook Kalman filter on all the steps of a linear run at once, so that it smooths as well as filters.
/// </summary>
internal sealed class PreciseKalman
{
    /// <summary>A standard deviation that stands for no prior at all.</summary>
    public const double Diffuse = 1e50;

    /// <summary>A variance above this has not been informed.</summary>
    public const double Uninformed = 1e55;

    private readonly int size;
    private readonly List<Precise> mean;
    private readonly Dictionary<(int, int), Precise> covariance = [];

    public PreciseKalman(double[] stdDevs)
    {
        size = stdDevs.Length;
        mean = [.. stdDevs.Select(_ => default(Precise))];
        for (int i = 0; i < size; i++)
        {
            this[i, i] = (Precise)stdDevs[i] * stdDevs[i];
        }
    }

    public int LastStep => mean.Count / size - 1;

    /// <summary>Without the readings that fix a diffuse direction, or repeat what is known exactly.</summary>
    public double LogLikelihood { get; private set; }

    private Precise this[int row, int column]
    {
        get => covariance.GetValueOrDefault((Math.Min(row, column), Math.Max(row, column)));
        set => covariance[(Math.Min(row, column), Math.Max(row, column))] = value;
    }

    public double Mean(int step, int field) => mean[step * size + field].ToDouble();

    public double Covariance(int step, int row, int column) => this[step * size + row, step * size + column].ToDouble();

    /// <summary>x′ = F x + L w, for square matrices by rows.</summary>
    public void Predict(double[][] transition, double[][] noise)
    {
        int now = LastStep * size;
        int next = now + size;
        for (int row = 0; row < size; row++)
        {
            double[] slopes = transition[row];
            mean.Add(Dot(slopes, i => mean[now + i]));
            for (int other = 0; other <= next + row; other++)
            {
                Precise shared = other >= next ? Dot(noise[row], i => noise[other - next][i]) : default;
                this[next + row, other] = Dot(slopes, i => this[now + i, other]) + shared;
            }
        }
    }

    /// <summary>The mean and variance of h x.</summary>
    public (double Mean, double Variance) Forecast(double[] h)
    {
        int now = LastStep * size;
        Precise variance = Dot(h, i => Dot(h, j => this[now + i, now + j]));
        return (Dot(h, i => mean[now + i]).ToDouble(), variance.ToDouble());
    }

    public void Update(double reading, double[] h, double stdDev)
    {
        int now = LastStep * size;
        Precise[] cross = [.. mean.Select((_, other) => Dot(h, i => this[now + i, other]))];
        Precise variance = Dot(h, i => cross[now + i]) + (Precise)stdDev * stdDev;
        if (variance.ToDouble() == 0)
        {
            return;
        }

        Precise residual = reading - Dot(h, i => mean[now + i]);
        for (int row = 0; row < mean.Count; row++)
        {
            Precise gain = cross[row] / variance;
            mean[row] += gain * residual;
            for (int column = row; column < mean.Count; column++)
            {
                this[row, column] -= gain * cross[column];
            }
        }

        if (variance.ToDouble() < Uninformed)
        {
            double nis = (residual * residual / variance).ToDouble();
            LogLikelihood -= 0.5 * (nis + Math.Log(Math.Tau * variance.ToDouble()));
        }
    }

    private static Precise Dot(double[] weights, Func<int, Precise> values) =>
        weights.Select((weight, i) => weight * values(i)).Aggregate((a, b) => a + b);
}
