using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>What an <see cref="Archive"/> does with the values that pass through it.</summary>
internal enum ArchiveMode
{
    /// <summary>Only counts the words.</summary>
    Measure,

    /// <summary>Copies the state to the words.</summary>
    Write,

    /// <summary>Checks the words, and changes nothing.</summary>
    Verify,

    /// <summary>Copies the words to the state.</summary>
    Read,
}

/// <summary>Whatever can be put in a checkpoint.</summary>
internal interface IArchivable
{
    /// <summary>
    /// The kind of filter, its fields, and every setting that its contents depend on. It is hashed into the header, so
    /// it must never change.
    /// </summary>
    string Identity { get; }

    /// <summary>The format version that it writes: the one in which its contents last changed.</summary>
    int FormatVersion => 1;

    /// <summary>
    /// Passes all its state through the archive, in an order and amount that depend only on the version.
    /// </summary>
    void Transfer(ref Archive archive);
}

/// <summary>
/// Moves state to or from 64-bit words. One method then serves for saving and loading, so the two cannot disagree.
/// </summary>
internal ref struct Archive(ArchiveMode mode, Span<long> words, int version)
{
    private readonly Span<long> words = words;

    public int Position { get; private set; }

    /// <summary>The format version of the words.</summary>
    public readonly int Version => version;

    public readonly bool IsReading => mode == ArchiveMode.Read;

    /// <summary>Makes one pass over a subject's state, and returns how many words it has.</summary>
    public static int Run(IArchivable subject, ArchiveMode mode, Span<long> words, int? version = null)
    {
        var archive = new Archive(mode, words, version ?? subject.FormatVersion);
        subject.Transfer(ref archive);
        return archive.Position;
    }

    /// <summary>Rejects a checkpoint whose contents break a rule.</summary>
    public static void Expect(bool holds)
    {
        if (!holds)
        {
            throw new InvalidDataException("The checkpoint holds a value that no filter could have.");
        }
    }

    /// <summary>Returns the stored integer when reading, and otherwise the given one.</summary>
    public long Integer(long value, long least = 0, long most = long.MaxValue)
    {
        int at = Position;
        Position = checked(Position + 1);

        switch (mode)
        {
            case ArchiveMode.Write:
                words[at] = value;
                break;
            case ArchiveMode.Verify:
                Expect(words[at] >= least && words[at] <= most);
                break;
            case ArchiveMode.Read:
                return words[at];
        }

        return value;
    }

    public bool Flag(bool value) => Integer(value ? 1 : 0, most: 1) == 1;

    /// <summary>A number that may be −∞, as a log-likelihood can be.</summary>
    public double Log(double value)
    {
        Numbers(new Span<double>(ref value), double.NegativeInfinity);
        return value;
    }

    /// <summary>A log-likelihood, as its kernel and its determinant.</summary>
    public LogLikelihoodSum Sum(LogLikelihoodSum sum)
    {
        double logKernel = Log(sum.LogKernel);
        double determinant = sum.Determinant;
        Numbers(new Span<double>(ref determinant), least: double.Epsilon);
        return new LogLikelihoodSum(logKernel, determinant);
    }

    /// <summary>Numbers from a least one up to the largest finite one, or any at all if the least is NaN.</summary>
    /// <returns>False only when verifying, if none of those stored is finite.</returns>
    public bool Numbers(scoped Span<double> values, double least = double.MinValue)
    {
        bool anyFinite = true;
        switch (mode)
        {
            case ArchiveMode.Write:
                values.CopyTo(StoredNumbers(values.Length));
                break;
            case ArchiveMode.Verify:
                anyFinite = VerifyNumbers(StoredNumbers(values.Length), least);
                break;
            case ArchiveMode.Read:
                StoredNumbers(values.Length).CopyTo(values);
                break;
        }

        Position = checked(Position + values.Length);
        return anyFinite;
    }

    /// <summary>
    /// The first rows of each column. Padding is left out, and is filled with copies of the last row on reading.
    /// </summary>
    public void Table(Columns columns, int rows, double least = double.MinValue)
    {
        for (int column = 0; column < columns.Count; column++)
        {
            Span<double> values = columns[column];
            Numbers(values[..rows], least);
            if (IsReading)
            {
                values[rows..].Fill(values[rows - 1]);
            }
        }
    }

    /// <summary>Log weights, of which some must be finite. Padding has none.</summary>
    public void LogWeights(scoped Span<double> logs, int count)
    {
        bool anyFinite = Numbers(logs[..count], double.NegativeInfinity);
        Expect(anyFinite);
        if (IsReading)
        {
            logs[count..].Fill(double.NegativeInfinity);
        }
    }

    private readonly Span<double> StoredNumbers(int count) =>
        MemoryMarshal.Cast<long, double>(words.Slice(Position, count));

    /// <summary>Throws if a number is out of range, and returns whether any is finite.</summary>
    private static bool VerifyNumbers(ReadOnlySpan<double> stored, double least)
    {
        bool allowsAny = double.IsNaN(least);
        bool anyFinite = false;
        foreach (double number in stored)
        {
            Expect(allowsAny || (number >= least && number <= double.MaxValue));
            anyFinite |= double.IsFinite(number);
        }

        return anyFinite;
    }
}
