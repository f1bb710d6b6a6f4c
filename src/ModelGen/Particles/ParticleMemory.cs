using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Refuses a particle filter that cannot fit, before any of it is allocated.</summary>
internal static class ParticleMemory
{
    // The headers and the alignment of the arrays in one step of the history.
    private const int BytesPerPastStep = 256;

    public static void Check(ParticleOptions options, KernelPlan[] plans, int heldValues)
    {
        int columns = plans[0].Targets;
        double present = CloudMemory.Bytes(plans, options.Count, columns) + SamplingBytes(options, columns);
        string particles = FormattableString.Invariant($"A filter of {options.Count:N0} particles");
        Require.Memory(present, particles, nameof(options.Count));
        CloudMemory.CheckLength(options.Count, columns, present, particles, nameof(options.Count));

        if (options.History > 0)
        {
            double past = HistoryBytes(options, columns, heldValues);
            string history = FormattableString.Invariant($"{particles} with a History of {options.History:N0} steps");
            Require.Memory(present + past, history, nameof(options.History));
        }
    }

    // Boosting and MoveSteps reuse one block of candidates, so they take the same memory at any count.
    private static double SamplingBytes(ParticleOptions options, int columns)
    {
        double perParticle = sizeof(int);
        if (ResamplingPoints.AreIndependent(options.Resampling))
        {
            perParticle += sizeof(double);
        }

        if (options.NeedsReplay)
        {
            perParticle += sizeof(double) * (2.0 * columns + 2) + sizeof(int);
        }

        if (options.Auxiliary)
        {
            perParticle += sizeof(double) * (CloudMemory.WeightColumns + 1);
        }

        if (options.MoveSteps > 0)
        {
            perParticle += sizeof(double) * CloudMemory.WeightColumns;
        }

        return perParticle * options.Count;
    }

    private static double HistoryBytes(ParticleOptions options, int columns, int heldValues)
    {
        // A step has its particles, their weights and parents, its inputs and its smoothed mean.
        double rows = Columns.RowsTaken(options.Count);
        double numbers = rows * (columns + 1) + heldValues + columns;
        double perStep = sizeof(double) * numbers + sizeof(int) * rows + BytesPerPastStep;

        double smoothing = (3 * sizeof(double) + 2 * sizeof(int)) * rows;
        return perStep * (options.History + 1.0) + smoothing;
    }
}
