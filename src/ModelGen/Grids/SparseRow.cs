using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// Room for one row of a transition matrix, as runs of shares for neighbouring cells. Each run is a word that says
/// where it goes, and then its shares.
/// </summary>
internal sealed class SparseRow(int cells)
{
    /// <summary>At worst, each cell has a run of its own.</summary>
    public const int WordsPerCell = 2;

    private readonly NativeBuffer words = new(WordsPerCell * cells);
    private int length;

    public ReadOnlySpan<double> Words => words.Span[..length];

    /// <summary>masses += weight × the row that has the given words.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddTo(Span<double> masses, double weight, ReadOnlySpan<double> row)
    {
        while (!row.IsEmpty)
        {
            Run run = Unsafe.BitCast<double, Run>(row[0]);
            Dense.AddScaled(masses.Slice(run.FirstCell, run.Length), weight, row[1..]);
            row = row[(1 + run.Length)..];
        }
    }

    /// <summary>Takes the first run off a row's words, and returns its shares.</summary>
    public static ReadOnlySpan<double> TakeRun(scoped ref ReadOnlySpan<double> row, out int firstCell)
    {
        Run run = Unsafe.BitCast<double, Run>(row[0]);
        ReadOnlySpan<double> shares = row.Slice(1, run.Length);
        row = row[(1 + run.Length)..];
        firstCell = run.FirstCell;
        return shares;
    }

    public void Clear() => length = 0;

    public void AppendRun(int firstCell, ReadOnlySpan<double> shares)
    {
        words.Span[length] = Unsafe.BitCast<Run, double>(new Run(firstCell, shares.Length));
        shares.CopyTo(words.Span[(length + 1)..]);
        length += 1 + shares.Length;
    }

    private readonly record struct Run(int FirstCell, int Length);
}
