using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Finds where a kernel failed. It reports faults by number, from 1, and 0 means none.</summary>
internal static class KernelFaults
{
    public static bool Any(KernelPlan plan, Columns scratch, int lanes) =>
        plan.Faults.Length > 0 && BlockLoops.Best.Sum(scratch[plan.FaultColumn][..lanes]) != 0;

    /// <summary>The fault that a kernel reported in one lane, or 0.</summary>
    public static int At(KernelPlan plan, Columns scratch, int lane) =>
        plan.Faults.Length > 0 ? (int)scratch[plan.FaultColumn][lane] : 0;

    public static string Message(KernelPlan plan, int fault) => plan.Faults[fault - 1].Message;

    public static void ThrowIfFatal(KernelPlan plan, int fault)
    {
        if (fault > 0 && plan.Faults[fault - 1].IsFatal)
        {
            throw new FilterException(Message(plan, fault));
        }
    }

    /// <summary>The first of the leading columns that holds NaN or infinity in one row, or −1.</summary>
    public static int FirstNonFiniteColumn(Columns columns, int columnCount, int row)
    {
        for (int column = 0; column < columnCount; column++)
        {
            if (!double.IsFinite(columns[column][row]))
            {
                return column;
            }
        }

        return -1;
    }
}
