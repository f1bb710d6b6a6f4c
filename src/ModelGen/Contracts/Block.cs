using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// A run of lanes in three sets of columns. Each reference is to the block's first lane in the first column.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly ref struct Block
{
    private readonly ref double source;
    private readonly ref double target;
    private readonly ref double scratch;

    // The block's row in the source and the target is that of its first particle, unless they hold only the block.
    internal Block(
        Columns source,
        Columns target,
        Columns scratch,
        int start,
        int count,
        ulong stream = 0,
        int? row = null
    )
    {
        int firstRow = row ?? start;
        this.source = ref source[0][firstRow];
        this.target = ref target[0][firstRow];
        this.scratch = ref scratch[0][0];

        Stride = (nuint)source.Stride;
        ScratchStride = (nuint)scratch.Stride;
        Length = (nuint)BlockLayout.Pad(count);
        First = start;
        Last = start + count - 1;
        Stream = stream;
    }

    // Sigma points, whose kernel has no scratch columns.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Block(double[] source, double[] target, int stride, int length)
    {
        this.source = ref source[0];
        this.target = ref target[0];
        scratch = ref target[0];
        Stride = (nuint)stride;
        Length = (nuint)length;
    }

    /// <summary>The current values, which the kernel reads.</summary>
    public ref double Source => ref source;

    /// <summary>The next values, which the kernel writes. They may be the same memory as the source.</summary>
    public ref double Target => ref target;

    /// <summary>Columns that last one call: first the draws or inputs, then further outputs.</summary>
    public ref double Scratch => ref scratch;

    /// <summary>The distance between columns of the source, and of the target.</summary>
    public nuint Stride { get; }

    /// <summary>The distance between scratch columns.</summary>
    public nuint ScratchStride { get; }

    /// <summary>The number of lanes. Those past the last particle are copies of it.</summary>
    public nuint Length { get; }

    /// <summary>The number of the first particle.</summary>
    public int First { get; }

    /// <summary>The number of the last particle.</summary>
    public int Last { get; }

    /// <summary>The random stream of this step.</summary>
    public ulong Stream { get; }

    /// <summary>Whether <see cref="FetchAhead"/> has anything to do.</summary>
    public bool FetchesAhead => Ahead.IsActive;

    internal Lookahead Ahead { private get; init; }

    /// <summary>
    /// Where a track's first moment is in a bank's source and target. Its others follow, eight places apart.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nuint PlaceInTiles(nuint track, nuint moments) =>
        track / BlockLayout.Tile * BlockLayout.Tile * moments + track % BlockLayout.Tile;

    /// <summary>Has memory that the next block will need fetched while this row is computed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FetchAhead(nuint row) => Ahead.Fetch((int)row);

    /// <summary>The block's lanes in one column of the source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> SourceColumn(int column) =>
        MemoryMarshal.CreateSpan(ref Unsafe.Add(ref source, (nuint)column * Stride), (int)Length);

    /// <summary>The block's lanes in one scratch column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> ScratchColumn(int column) =>
        MemoryMarshal.CreateSpan(ref Unsafe.Add(ref scratch, (nuint)column * ScratchStride), (int)Length);

    /// <summary>Applies a function to every lane.</summary>
    /// <param name="function">The function.</param>
    /// <param name="results">Where its values go: not the column of an argument.</param>
    /// <param name="first">Its first argument.</param>
    /// <param name="second">Its second argument, if it has one.</param>
    /// <param name="fetchesAhead">Whether to do <see cref="FetchAhead"/> meanwhile.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply(
        ColumnFunction function,
        Span<double> results,
        Span<double> first,
        Span<double> second = default,
        bool fetchesAhead = false
    ) =>
        BlockLoops.Best.Apply(
            function,
            results,
            first,
            second.IsEmpty ? first : second,
            fetchesAhead ? Ahead : default
        );

    /// <summary>Applies a function of three arguments to every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ApplyToThree(
        ColumnFunction function,
        Span<double> results,
        Span<double> first,
        Span<double> second,
        Span<double> third,
        bool fetchesAhead = false
    ) => BlockLoops.Best.Apply(function, results, first, second, third, fetchesAhead ? Ahead : default);

    /// <summary>Takes the sine and the cosine of every lane, as <see cref="Apply"/> does one function.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SinCos(Span<double> sines, Span<double> cosines, Span<double> angles, bool fetchesAhead = false) =>
        BlockLoops.Best.SinCos(sines, cosines, angles, fetchesAhead ? Ahead : default);
}
