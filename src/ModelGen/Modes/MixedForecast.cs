using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Collapses the modes' forecasts of one sensor's reading into one.</summary>
internal sealed class MixedForecast
{
    private readonly Signature sensor;
    private readonly int size;
    private readonly Mixture mixture;
    private readonly ForecastMoments result;
    private readonly double[] byMode;
    private readonly double[] collapsed;
    private readonly double[] square;

    public MixedForecast(Signature sensor, int modes)
    {
        this.sensor = sensor;
        size = sensor.Outputs.Length;
        mixture = new Mixture(sensor.Space, size, modes);
        result = new ForecastMoments(size);
        byMode = new double[modes * mixture.MomentCount];
        collapsed = new double[mixture.MomentCount];
        square = new double[size * size];
    }

    /// <summary>Takes in the forecast of one mode, whose moments an engine holds.</summary>
    public void Add<TFunction>(int mode, EkfEngine engine, Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        Span<double> moments = byMode.AsSpan(mode * collapsed.Length, collapsed.Length);
        engine.Forecast(method, function, square, moments[..size]);
        Dense.Pack(moments[size..], square, size);
    }

    /// <inheritdoc cref="ForecastMoments.Finish"/>
    public ReadOnlySpan<double> Finish(ModeOdds odds, scoped Span<double> covariance, scoped Span<double> means)
    {
        result.Begin(sensor, covariance, means);
        mixture.Clear();
        for (int mode = 0; mode * collapsed.Length < byMode.Length; mode++)
        {
            mixture.Add(odds.Probability(mode), mode * collapsed.Length);
        }

        mixture.Collapse(byMode, collapsed);
        collapsed.AsSpan(0, size).CopyTo(result.Mean);
        Dense.Unpack(result.Covariance, collapsed.AsSpan(size), size);
        return result.Finish(covariance, means);
    }
}
