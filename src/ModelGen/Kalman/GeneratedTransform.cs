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

    // The frame's weights are for these.
    private (int Dimensions, double Spread) latest;

    public GeneratedTransform(GaussianEngine engine, Signature[] methods, SigmaSpread spreads, Linearization result)
    {
        this.engine = engine;
        this.spreads = spreads;
        this.result = result;

        Signature[] generated = [.. methods.Where(method => method.SigmaEquations is not null)];
        int mostAxes = generated.Select(method => engine.Size + method.AllDraws).DefaultIfEmpty().Max();
        int mostOutputs = generated.Select(method => method.Outputs.Length).DefaultIfEmpty().Max();

        // A last column of results tells where a check has failed.
        frame = result.NewSigmaFrame(BlockLayout.Pad(2 * mostAxes + 1), mostAxes, mostOutputs + 1);
    }

    /// <summary>Linearises a method, unless its points need a tangent or an explanation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryLinearize<TFunction>(Signature method, scoped ref TFunction function, StepFrame buffers)
        where TFunction : IEvaluable, allows ref struct
    {
        Weigh(engine.Size + method.AllDraws);
        result.Clear(method, method.SigmaNoiseColumns);
        return function.TryTransform(buffers, frame);
    }

    private void Weigh(int dimensions)
    {
        double spread = spreads.Limited(dimensions, engine);
        if (latest == (dimensions, spread))
        {
            return;
        }

        double leastShare = Math.Max(LeastSlopeShare / Math.Min(1, spread), LeastCurvatureShare / (spread * spread));
        frame.SetWeights(spread, spreads.Mixing(dimensions, spread), leastShare * leastShare);
        latest = (dimensions, spread);
    }
}
