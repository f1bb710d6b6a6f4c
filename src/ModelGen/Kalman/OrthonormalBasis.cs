namespace ModelGen;

/// <summary>Orthonormal vectors, with room for a candidate after them.</summary>
internal sealed class OrthonormalBasis(int size)
{
    public double[] Rows { get; } = new double[(size + 1) * size];

    public int Count { get; set; }

    public Span<double> Candidate => this[Count];

    public Span<double> this[int index] => Rows.AsSpan().Row(index, size);

    public void CopyTo(OrthonormalBasis target)
    {
        Rows.CopyTo(target.Rows, 0);
        target.Count = Count;
    }

    /// <summary>Adds what is new in the candidate, if that is longer than the given length.</summary>
    public void AddCandidate(double leastLength)
    {
        Span<double> candidate = Candidate;

        // Gram–Schmidt, twice over to remove its own rounding.
        for (int pass = 0; pass < 2; pass++)
        {
            for (int i = 0; i < Count; i++)
            {
                double overlap = Dense.Dot(candidate, this[i]);
                Dense.AddScaled(candidate, -overlap, this[i]);
            }
        }

        double length = Math.Sqrt(Dense.Dot(candidate, candidate));
        if (length > leastLength)
        {
            foreach (ref double entry in candidate)
            {
                entry /= length;
            }

            Count++;
        }
    }
}
