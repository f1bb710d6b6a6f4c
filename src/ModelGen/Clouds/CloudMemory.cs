using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>What a cloud needs, worked out in doubles, which cannot overflow.</summary>
internal static class CloudMemory
{
    /// <summary>Two of log weights, which take turns, and one of linear weights.</summary>
    public const int WeightColumns = 3;

    /// <summary>The bytes of the current and next points, their weights, and the sums that each block keeps.</summary>
    public static double Bytes(KernelPlan[] plans, double count, int columns)
    {
        double numbers = Columns.RowsTaken(count) * (2.0 * columns + WeightColumns);

        int components = MostReadingComponents(plans);
        double sumsForGate = 1 + components + Dense.PackedLength(components);
        double sumsForMean = plans[0].Method.Outputs.Sum(field => 2 + field.Values.Length);
        double blocks = Math.Ceiling(count / BlockLayout.Size);
        return sizeof(double) * (numbers + blocks * (sumsForGate + sumsForMean));
    }

    /// <summary>Refuses more points than one array can hold, however much memory there is.</summary>
    public static void CheckLength(int count, int columns, double bytes, string what, string name)
    {
        int most = Columns.MaxRows(Math.Max(WeightColumns, columns));
        if (count > most)
        {
            throw new ArgumentOutOfRangeException(name, count, Columns.TooLong(what, bytes, most));
        }
    }

    // A kernel that predicts a reading gives a mean and a covariance, so it has more than one further output,
    // unless the reading is a single number whose noise has no slope.
    public static int MostReadingComponents(KernelPlan[] plans)
    {
        IEnumerable<KernelPlan> predictors = plans.Where(plan => plan.Outputs > 1 || plan.Method.Outputs.Length == 1);
        return predictors.Select(plan => plan.Method.Outputs.Length).DefaultIfEmpty().Max();
    }
}
