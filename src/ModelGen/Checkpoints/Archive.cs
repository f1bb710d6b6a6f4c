namespace ModelGen;

/// <summary>What an <see cref="Archive"/> does with the values that pass through it.</summary>
internal enum ArchiveMode
{
    Measure,
    Write,

    /// <summary>Checks the words, and changes nothing.</summary>
    Verify,
    Read,
}

/// <summary>Whatever can be put in a checkpoint.</summary>
internal interface IArchivable
{
    /// <summary>The kind of filter, its fields, and every setting that its contents depend on. It is hashed into the header, so it must never change.</summary>
    string Identity { get; }

    /// <summary>Passes all its state through the archive, always in the same order and amount.</summary>
    void Transfer(ref Archive archive);
}

/// <summary>Moves state to or from 64-bit words. One method then serves for saving and loading, so the two cannot disagree.</summary>
internal ref struct Archive(ArchiveMode mode, Span<long> words)
{
    private readonly Span<long> words = words;

    public int Position { get; private set; }

    public readonly bool IsReading => mode == ArchiveMode.Read;

    public static int Run(IArchivable subject, ArchiveMode mode, Span<long> words)
    {
        var archive = new Archive(mode, words);
        subject.Transfer(ref archive);
        return archive.Position;
    }

    /// <summary>Returns the stored integer when reading, and otherwise the given one.</summary>
    public long Integer(long value, long least = 0, long most = long.MaxValue)
    {
        int at = Position;
        Position = checked(Position + 1);
        if (mode == ArchiveMode.Write)
        {
            words[at] = value;
        }

        Expect(mode != ArchiveMode.Verify || (words[at] >= least && words[at] <= most));
        return IsReading ? words[at] : value;
    }

    public bool Flag(bool value) => Integer(value ? 1 : 0, most: 1) == 1;

    /// <summary>A number that may be −∞, as a log-likelihood can be.</summary>
    public double Log(double value)
    {
        Numbers(new Span<double>(ref value), double.NegativeInfinity);
        return value;
    }

    /// <summary>Numbers from a least one up to the largest finite one, or any at all if the least is NaN. It returns whether any of those stored is finite.</summary>
    public bool Numbers(scoped Span<double> values, double least = double.MinValue)
    {
        bool anyFinite = mode != ArchiveMode.Verify;
        for (int i = 0; i < values.Length && mode != ArchiveMode.Measure; i++)
        {
            ref long word = ref words[Position + i];
            word = mode == ArchiveMode.Write ? BitConverter.DoubleToInt64Bits(values[i]) : word;
            double stored = BitConverter.Int64BitsToDouble(word);
            values[i] = IsReading ? stored : values[i];
            Expect(mode != ArchiveMode.Verify || double.IsNaN(least) || (stored >= least && stored <= double.MaxValue));
            anyFinite |= double.IsFinite(stored);
        }

        Position = checked(Position + values.Length);
        return anyFinite;
    }

    /// <summary>The first rows of each column. Padding is left out, and is filled with copies of the last row on reading.</summary>
    public void Table(Columns columns, int rows, double least = double.MinValue)
    {
        for (int column = 0; column < columns.Count; column++)
        {
            Numbers(columns[column][..rows], least);
            if (IsReading)
            {
                columns[column][rows..].Fill(columns[column][rows - 1]);
            }
        }
    }

    /// <summary>Log weights, of which some must be finite. Padding has none.</summary>
    public void LogWeights(scoped Span<double> logs, int count)
    {
        Expect(Numbers(logs[..count], double.NegativeInfinity));
        if (IsReading)
        {
            logs[count..].Fill(double.NegativeInfinity);
        }
    }

    private static void Expect(bool holds)
    {
        if (!holds)
        {
            throw new InvalidDataException("The checkpoint holds a value that no filter could have.");
        }
    }
}
