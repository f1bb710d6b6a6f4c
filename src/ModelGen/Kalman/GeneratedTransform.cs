using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Runs a method's generated unscented transform, which has its sigma points across the lanes of vectors. It gives what
/// <see cref="UnscentedTransform"/> does, with the columns of the noise that are known to be equal merged into one.
/// </summary>
internal sealed class GeneratedTransform
{
    // Differences of points carry the rounding of the values. These keep that below 10⁻⁸ of a slope, and 10⁻⁶ of a
    // standard deviation in a curvature, which is divided by the square of the spread.
    private const double LeastSlopeShare = 1e-7;
    private const double LeastCurvatureShare = 1e-9;

    private readonly GaussianEngine engine;
    private readonly SigmaSpread spreads;
    private readonly Linearization result;
    private readonly SigmaFrame frame;
    private readonly int dimensions;

    // The frame's weights are for this.
    private double latestSpread = double.NaN;

    public GeneratedTransform(GaussianEngine engine, Signature method, SigmaSpread spreads, Linearization result)
    {
        this.engine = engine;
        this.spreads = spreads;
        this.result = result;
        Method = method;
        dimensions = engine.Size + method.AllDraws;

        // A last column of results tells where a check has failed.
        frame = result.NewSigmaFrame(BlockLayout.Pad(2 * dimensions + 1), dimensions, method.Outputs.Length + 1);
    }

    public Signature Method { get; }

    /// <summary>Writes the next moments and factor at once, if the step is small and well conditioned.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryStep<TFunction>(
        scoped ref TFunction function,
        StepFrame buffers,
        scoped ReadOnlySpan<double> reading
    )
        where TFunction : IEvaluable, allows ref struct => function.TryStep(buffers, Weighed(), reading);

    /// <summary>Linearises the method, unless its points need a tangent or an explanation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryLinearize<TFunction>(scoped ref TFunction function, StepFrame buffers)
        where TFunction : IEvaluable, allows ref struct
    {
        result.Clear(Method, Method.SigmaNoiseColumns);
        return function.TryTransform(buffers, Weighed());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private SigmaFrame Weighed()
    {
        double spread = spreads.Limited(dimensions, engine);
        if (spread != latestSpread)
        {
            Weigh(spread);
        }

        return frame;
    }

    private void Weigh(double spread)
    {
        double leastShare = Math.Max(LeastSlopeShare / Math.Min(1, spread), LeastCurvatureShare / (spread * spread));
        frame.SetWeights(spread, spreads.Mixing(dimensions, spread), leastShare * leastShare);
        latestSpread = spread;
    }
}
