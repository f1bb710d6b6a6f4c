using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The particles that one pass loses to NaN or to a fault of the model, counted by block.</summary>
internal sealed class Casualties(int blocks)
{
    private readonly Tally[] tallies = new Tally[blocks];

    public int Lost
    {
        get
        {
            int lost = 0;
            foreach (Tally tally in tallies)
            {
                lost += tally.Lost;
            }

            return lost;
        }
    }

    /// <summary>Whether any lane is in trouble, even one that already had no weight.</summary>
    public bool AnyTrouble { get; private set; }

    /// <summary>Whether the model gave a proper answer, even −∞, for some particle that had weight.</summary>
    public bool AnySound { get; set; }

    public static bool HasFaults(KernelPlan plan, Columns scratch, int lanes) =>
        plan.Faults.Length > 0 && BlockLoops.Best.Sum(scratch[plan.FaultColumn][..lanes]) != 0;

    /// <summary>The fault that a kernel reported in one lane, or 0.</summary>
    public static int FaultAt(KernelPlan plan, Columns scratch, int lane) =>
        plan.Faults.Length > 0 ? (int)scratch[plan.FaultColumn][lane] : 0;

    public static void ThrowIfFatal(KernelPlan plan, int fault)
    {
        if (fault > 0 && plan.Faults[fault - 1].IsFatal)
        {
            throw new FilterException(plan.Faults[fault - 1].Message);
        }
    }

    public void Clear()
    {
        if (AnyTrouble)
        {
            Array.Clear(tallies);
        }

        AnyTrouble = AnySound = false;
    }

    public void NoteTrouble() => AnyTrouble = true;

    /// <summary>Counts a particle that had weight. A fatal fault fails the call instead.</summary>
    /// <param name="plan">The kernel that ran.</param>
    /// <param name="block">The particle's block.</param>
    /// <param name="fault">The kernel's fault number, or 0.</param>
    /// <param name="output">The output that is not finite, or −1 if none can be named.</param>
    public void Add(KernelPlan plan, int block, int fault, int output)
    {
        AnyTrouble = true;
        ThrowIfFatal(plan, fault);
        ref Tally tally = ref tallies[block];
        tally = tally.Lost == 0 ? new Tally(1, fault, output) : tally with { Lost = tally.Lost + 1 };
    }

    public FilterException AllLost(KernelPlan plan)
    {
        Tally first = Array.Find(tallies, tally => tally.Lost > 0);
        string cause =
            first.Fault > 0 ? plan.Faults[first.Fault - 1].Message
            : first.Output >= 0 ? plan.Method.NotFinite("field", first.Output).Message
            : plan.Method.Outputs.Length == 0 ? $"'{plan.Method.Name}' gives NaN or +∞."
            : $"'{plan.Method.Name}' gives NaN or +∞ for the density of '{string.Join<FieldDescription>("', '", plan.Method.Outputs)}'.";
        return new FilterException($"{cause} No particle is left.");
    }

    private readonly record struct Tally(int Lost, int Fault, int Output);
}
