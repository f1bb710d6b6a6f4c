using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Spreads each cell's probability over the cells that it can reach. As many rows as fit are kept for the next step;
/// the others are computed again, to the same bits. The cells are dealt out in stripes to parts, which threads take.
/// Each part sums its own masses, and their number depends only on the grid, so threads cannot change a result.
/// </summary>
internal sealed class TransitionRows
{
    private const int Stripe = 16;
    private const int MostParts = 8;
    private const int LeastCellsInPart = 256;

    // The most masses that the parts have together: 64 MB.
    private const int MostMasses = 1 << 23;

    // In a kernel's operations: what the runtime spends on a share and on a row, and the least that repays threads.
    private const int AddingCost = 3;
    private const int BuildingCost = 40;
    private const int RowCost = 200;
    private const int CostForThreads = 1_000_000;

    private readonly FieldDescription[] fields;
    private readonly Part[] parts;
    private readonly BlockScheduler scheduler;
    private readonly RowBuilder[] builders;

    // The inputs and parameters of the latest step, and whether the step before it had the same.
    private readonly double[] key;
    private bool hasKey;
    private bool keyWasRepeated = true;

    private int? failure;
    private long latestCost = long.MaxValue;

    public TransitionRows(Cloud cloud, Lattice lattice, FieldDescription[] fields, int keyLength)
    {
        this.fields = fields;
        key = new double[keyLength];

        int count = PartsFor(lattice.Count);
        int stripesInPart = (lattice.Count + count * Stripe - 1) / (count * Stripe);
        parts = new Part[count];
        for (int part = 0; part < count; part++)
        {
            parts[part] = new Part(new double[cloud.Current.Length], new RowCache(stripesInPart * Stripe, count));
        }

        scheduler = new BlockScheduler(Math.Min(Environment.ProcessorCount, count));
        double[] logVolumes = RowBuilder.LogVolumesOf(lattice);
        builders = new RowBuilder[scheduler.Threads];
        for (int thread = 0; thread < builders.Length; thread++)
        {
            Columns scratch =
                thread < cloud.Threads
                    ? cloud.Scratch(thread)
                    : new Columns(cloud.Scratch(0).Count, cloud.LargestBlock);
            builders[thread] = new RowBuilder(cloud, lattice, fields, logVolumes, scratch);
        }
    }

    /// <summary>The new mass of each cell, padded with zeros to whole vectors.</summary>
    public double[] Masses => parts[0].Masses;

    /// <summary>How many parts a grid has.</summary>
    public static int PartsFor(double cells) =>
        (int)Math.Clamp(Math.Min(cells / LeastCellsInPart, MostMasses / cells), 1, MostParts);

    /// <inheritdoc cref="BlockScheduler.Limit"/>
    public void LimitThreads(int threads) => scheduler.Limit(threads);

    /// <inheritdoc cref="BlockScheduler.ThrowIfInterrupted"/>
    public void ThrowIfInterrupted() => scheduler.ThrowIfInterrupted();

    /// <summary>Why a row of the latest step failed, if any did. It allocates, so it is for exceptions.</summary>
    public string? DescribeFailure(KernelPlan plan) =>
        failure switch
        {
            null => null,
            0 =>
                $"'{plan.Method.Name}' gives NaN for the density of '{string.Join<FieldDescription>("', '", fields)}'.",
            int fault => KernelFaults.Message(plan, fault),
        };

    /// <summary>Makes the masses the distribution of the initial method.</summary>
    public void SetInitial<TRow>(KernelPlan plan, scoped ref TRow row)
        where TRow : IDensityRow, allows ref struct
    {
        Array.Clear(Masses);
        RowBuilder builder = builders[0];
        builder.Failure = null;
        double scale = builder.BuildInitial(plan, ref row);
        if (scale > 0)
        {
            SparseRow.AddTo(Masses, scale, builder.Words);
        }

        failure = builder.Failure;
    }

    /// <summary>Takes a step's inputs and parameters, and says whether its rows are likely to be used again.</summary>
    public bool UseKey(ReadOnlySpan<double> newKey)
    {
        bool isRepeated = hasKey && newKey.SequenceEqual(key);
        if (!isRepeated)
        {
            foreach (Part part in parts)
            {
                part.Cache.Clear();
            }

            newKey.CopyTo(key);
        }

        // Inputs that have changed twice running, as a time does, will probably change again.
        bool isWorthKeeping = isRepeated || keyWasRepeated;
        keyWasRepeated = isRepeated;
        hasKey = true;
        return isWorthKeeping;
    }

    /// <summary>Makes the masses those of the weights, moved through the transition.</summary>
    public void Spread<TRow>(KernelPlan plan, scoped TRow row, Weights weights, bool keepsRows)
        where TRow : IDensityRow, allows ref struct
    {
        weights.Normalized();
        var pass = new SpreadPass<TRow>(this, plan, row, weights, keepsRows);
        if (latestCost < CostForThreads)
        {
            BlockScheduler.RunAlone(ref pass, parts.Length);
        }
        else
        {
            scheduler.Run(ref pass, parts.Length);
        }

        failure = parts[0].Failure;
        latestCost = parts[0].Cost;
        foreach (Part part in parts.AsSpan(1))
        {
            Dense.AddScaled(Masses, 1, part.Masses);
            failure ??= part.Failure;
            latestCost += part.Cost;
        }
    }

    /// <summary>
    /// The words of a row of the transition that was just spread, until the next call. A row that fails has none.
    /// </summary>
    public ReadOnlySpan<double> RowOf<TRow>(KernelPlan plan, scoped ref TRow row, int cell, out double scale)
        where TRow : IDensityRow, allows ref struct
    {
        (int round, int part) = Math.DivRem(cell / Stripe, parts.Length);
        ReadOnlySpan<double> kept = parts[part].Cache.RowOf(round * Stripe + cell % Stripe, out scale);
        if (scale > 0)
        {
            return kept;
        }

        scale = builders[0].BuildTransition(plan, ref row, cell, throwsOnFailure: false);
        return scale > 0 ? builders[0].Words : default;
    }

    private void SpreadPart<TRow>(
        KernelPlan plan,
        scoped ref TRow row,
        ReadOnlySpan<double> weights,
        bool keepsRows,
        int number,
        RowBuilder builder
    )
        where TRow : IDensityRow, allows ref struct
    {
        Part part = parts[number];
        Array.Clear(part.Masses);
        builder.Failure = null;
        long cost = 0;

        // A cell's place is its number among those of its part.
        for (int place = 0, cell = number * Stripe; cell < weights.Length; place++, cell = CellAt(place, number))
        {
            double weight = weights[cell];
            if (weight == 0)
            {
                continue;
            }

            if (part.Cache.TryAddRowTo(part.Masses, place, weight, out int words))
            {
                cost += RowCost + AddingCost * words;
                continue;
            }

            // A row that fails is not kept. It must be met again, when its cell may have more weight.
            double scale = builder.BuildTransition(plan, ref row, cell, weight > RowBuilder.NegligibleShare);
            cost += RowCost + (long)(BuildingCost + plan.Cost) * builder.Words.Length;
            if (scale > 0)
            {
                SparseRow.AddTo(part.Masses, weight * scale, builder.Words);
                if (keepsRows)
                {
                    part.Cache.Offer(place, builder.Words, scale);
                }
            }
        }

        part.Failure = builder.Failure;
        part.Cost = cost;
    }

    private int CellAt(int place, int part) => (place / Stripe * parts.Length + part) * Stripe + place % Stripe;

    private sealed record Part(double[] Masses, RowCache Cache)
    {
        public int? Failure { get; set; }

        public long Cost { get; set; }
    }

    private ref struct SpreadPass<TRow>(
        TransitionRows owner,
        KernelPlan plan,
        TRow row,
        Weights weights,
        bool keepsRows
    ) : IBlockWork
        where TRow : IDensityRow, allows ref struct
    {
        private TRow row = row;

        public void Share(ref Handoff handoff)
        {
            handoff.Share(ref owner);
            handoff.Share(ref plan);
            handoff.ShareGenerated(ref row);
            handoff.Share(ref weights);
            handoff.Share(ref keepsRows);
        }

        public void Run(int block, int thread) =>
            owner.SpreadPart(plan, ref row, weights.LatestNormalized, keepsRows, block, owner.builders[thread]);
    }
}
