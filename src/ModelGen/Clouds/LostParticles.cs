using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The particles that one pass loses to NaN or to a fault of the model, counted by block.</summary>
internal sealed class LostParticles(int blocks)
{
    private readonly Tally[] tallies = new Tally[blocks];

    public int Count
    {
        get
        {
            if (!AnyFailed)
            {
                return 0;
            }

            int count = 0;
            foreach (Tally tally in tallies)
            {
                count += tally.Count;
            }

            return count;
        }
    }

    /// <summary>Whether the model failed in any lane, even one that already had no weight.</summary>
    public bool AnyFailed { get; private set; }

    /// <summary>Whether the model gave a proper answer, even −∞, for some particle that had weight.</summary>
    public bool AnySucceeded { get; private set; }

    /// <summary>Whether every loss fails the call, as a fatal fault does.</summary>
    public bool AreFatal { get; set; }

    public void Clear()
    {
        if (AnyFailed)
        {
            Array.Clear(tallies);
        }

        AnyFailed = false;
        AnySucceeded = false;
    }

    public void NoteFailure() => AnyFailed = true;

    public void NoteSuccess() => AnySucceeded = true;

    /// <summary>Counts a particle that had weight. A fatal fault fails the call instead.</summary>
    /// <param name="plan">The kernel that ran.</param>
    /// <param name="block">The particle's block.</param>
    /// <param name="fault">The kernel's fault number, or 0.</param>
    /// <param name="output">The output that is not finite, or −1 if none can be named.</param>
    public void Add(KernelPlan plan, int block, int fault, int output)
    {
        AnyFailed = true;
        KernelFaults.ThrowIfFatal(plan, fault);

        ref Tally tally = ref tallies[block];
        if (tally.Count == 0)
        {
            tally.FirstFault = fault;
            tally.FirstOutput = output;
        }

        tally.Count++;
        if (AreFatal)
        {
            throw new FilterException(DescribeCause(plan, tally));
        }
    }

    /// <summary>The exception for a pass that leaves no particle. It says what happened to the first.</summary>
    public FilterException AllLost(KernelPlan plan)
    {
        Tally first = Array.Find(tallies, tally => tally.Count > 0);
        return new FilterException($"{DescribeCause(plan, first)} No particle is left.");
    }

    private static string DescribeCause(KernelPlan plan, Tally tally)
    {
        if (tally.FirstFault > 0)
        {
            return KernelFaults.Message(plan, tally.FirstFault);
        }

        Signature method = plan.Method;
        if (tally.FirstOutput >= 0)
        {
            return method.NotFinite("field", tally.FirstOutput).Message;
        }

        if (method.Outputs.Length == 0)
        {
            return $"'{method.Name}' gives NaN or +∞.";
        }

        string outputs = string.Join<FieldDescription>("', '", method.Outputs);
        return $"'{method.Name}' gives NaN or +∞ for the density of '{outputs}'.";
    }

    private struct Tally
    {
        public int Count;
        public int FirstFault;
        public int FirstOutput;
    }
}
