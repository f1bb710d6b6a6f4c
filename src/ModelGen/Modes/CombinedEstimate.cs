namespace ModelGen;

/// <summary>The moments of the whole state over all the modes, computed when first asked for.</summary>
internal sealed class CombinedEstimate
{
    private readonly ModeTable table;
    private readonly ModeBeliefs beliefs;
    private readonly int size;
    private readonly Mixture mixture;

    // Each mode's moments with its discrete fields among them, as numbers with no variance.
    private readonly double[] whole;
    private readonly double[] moments;
    private long revision = -1;

    public CombinedEstimate(FieldSpace space, ModeTable table, ModeBeliefs beliefs)
    {
        this.table = table;
        this.beliefs = beliefs;
        size = table.Discrete.Length + table.Continuous.Length;
        mixture = new Mixture(space, size, table.Count);
        whole = new double[table.Count * mixture.MomentCount];
        moments = new double[mixture.MomentCount];
    }

    /// <summary>The mean, with each discrete field at its likeliest value.</summary>
    public ReadOnlySpan<double> Mean => Refreshed().AsSpan(0, size);

    public double Covariance(int row, int column) => Refreshed()[size + Dense.PackedIndex(row, column, size)];

    public double Probability(int field, int value)
    {
        double total = 0;
        for (int mode = 0; mode < table.Count; mode++)
        {
            total += table.ValueOf(mode, field) == value ? beliefs.Odds.Probability(mode) : 0;
        }

        return Math.Min(1, total);
    }

    private double[] Refreshed()
    {
        if (revision == beliefs.Revision)
        {
            return moments;
        }

        mixture.Clear();
        for (int mode = 0; mode < table.Count; mode++)
        {
            int start = mode * moments.Length;
            Widen(mode, whole.AsSpan(start, moments.Length));
            mixture.Add(beliefs.Odds.Probability(mode), start);
        }

        mixture.Collapse(whole, moments);
        foreach (int field in table.Discrete)
        {
            moments[field] = Likeliest(field);
        }

        revision = beliefs.Revision;
        return moments;
    }

    private void Widen(int mode, Span<double> wide)
    {
        foreach (int field in table.Discrete)
        {
            wide[field] = table.ValueOf(mode, field);
        }

        ReadOnlySpan<double> own = beliefs.At(beliefs.CurrentStart(mode));
        for (int moment = 0; moment < own.Length; moment++)
        {
            wide[table.PlacesInWhole[moment]] = own[moment];
        }
    }

    private int Likeliest(int field)
    {
        int likeliest = 0;
        double most = -1;
        foreach (int value in table.ValuesOf(field))
        {
            double probability = Probability(field, value);
            if (probability > most)
            {
                likeliest = value;
                most = probability;
            }
        }

        return likeliest;
    }
}
