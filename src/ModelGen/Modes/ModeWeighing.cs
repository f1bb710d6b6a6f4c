using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Bayes' rule over the modes: weighs each by the likelihood of a reading in it.</summary>
internal sealed class ModeWeighing(int modes)
{
    // The square of a total within this factor of 1 can stand as a determinant, which saves taking its logarithm.
    private const double TotalRange = 1e70;

    // Beyond this, the exponential overflows.
    private const double LargestKernel = 700;

    // Each mode's log density is its kernel less half the log of its determinant.
    private readonly double[] logKernels = new double[ModeOdds.Padded(modes)];
    private readonly double[] determinants = new double[ModeOdds.Padded(modes)];
    private readonly double[] logs = new double[modes];

    /// <summary>The least NIS among the modes.</summary>
    public double LeastNis { get; private set; }

    public void Begin() => LeastNis = double.PositiveInfinity;

    /// <summary>Takes in the result of a possible mode's update.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int mode, in UpdateResult result)
    {
        logKernels[mode] = result.LogDensity.LogKernel;
        determinants[mode] = result.LogDensity.Determinant;

        // A NIS that overflows can come out as NaN, and rules the mode out as infinity does.
        if (result.Nis < double.PositiveInfinity)
        {
            LeastNis = double.MinNative(result.Nis, LeastNis);
        }
        else
        {
            logKernels[mode] = double.NegativeInfinity;
        }
    }

    /// <summary>Writes the odds after the reading, and returns the reading's log density.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LogLikelihoodSum Finish(ModeOdds before, ModeOdds after)
    {
        double[] weights = after.Plain;
        Vector<double> totals = Vector<double>.Zero;
        int plainCount = 0;
        for (int at = 0; at < weights.Length; at += Vector<double>.Count)
        {
            Vector<double> prior = Load(before.Plain, at);
            Vector<double> scaled = prior / Vector.SquareRoot(Load(determinants, at));
            Vector<double> kernel = Load(logKernels, at);
            Vector<double> product = scaled * LaneMath.ExpOfLogWeight(kernel);

            // The lanes of the other modes hold stale numbers.
            Vector<double> isKept =
                Vector.GreaterThan<double>(prior, Vector<double>.Zero)
                & Vector.LessThan<double>(kernel, Vector.Create(LargestKernel));
            Vector<double> weight = product & isKept;
            Vector<double> isPlain = Vector.GreaterThan<double>(weight, Vector.Create(ModeOdds.LeastPlainWeight));
            plainCount += Vector.CountWhereAllBitsSet(isPlain);
            totals += weight;
            weight.StoreUnsafe(ref weights[at]);
        }

        double total = Vector.Sum(totals);
        if (plainCount < BitOperations.PopCount(before.Possible) || total is not (> 1 / TotalRange and < TotalRange))
        {
            return FinishInLogs(before, after);
        }

        double scale = 1 / total;
        for (int at = 0; at < weights.Length; at += Vector<double>.Count)
        {
            (scale * Load(weights, at)).StoreUnsafe(ref weights[at]);
        }

        after.Possible = before.Possible;
        return new LogLikelihoodSum(0, scale * scale);
    }

    private static Vector<double> Load(double[] values, int at) => Vector.LoadUnsafe(ref values[at]);

    [MethodImpl(Dense.Kernel)]
    private LogLikelihoodSum FinishInLogs(ModeOdds before, ModeOdds after)
    {
        for (int mode = 0; mode < modes; mode++)
        {
            var density = new LogLikelihoodSum(logKernels[mode], determinants[mode]);
            logs[mode] = before.IsPossible(mode) ? before.Log(mode) + density.Value : double.NegativeInfinity;
        }

        double logTotal = LogSum.Normalize(logs);
        for (int mode = 0; mode < modes; mode++)
        {
            after.SetLog(mode, logs[mode]);
        }

        return new LogLikelihoodSum(logTotal, 1);
    }
}
