using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The moments of many tracks, with all those of <see cref="BlockLayout.Tile"/> neighbours together. A kernel then
/// reads one stream of memory, which the caches serve much faster than one stream for each moment.
/// </summary>
internal sealed class Tiles(int moments, int tracks)
{
    /// <summary>One column that holds every tile.</summary>
    public Columns Storage { get; } = new(1, moments * BlockLayout.Pad(tracks));

    public ref double this[int moment, int track] => ref StartingAt(track)[moment * BlockLayout.Tile];

    public void Read(int track, Span<double> values)
    {
        Span<double> tile = StartingAt(track);
        for (int moment = 0; moment < values.Length; moment++)
        {
            values[moment] = tile[moment * BlockLayout.Tile];
        }
    }

    public void Write(int track, ReadOnlySpan<double> values)
    {
        Span<double> tile = StartingAt(track);
        for (int moment = 0; moment < values.Length; moment++)
        {
            tile[moment * BlockLayout.Tile] = values[moment];
        }
    }

    public void CopyTrack(int track, Tiles target, int targetTrack)
    {
        Span<double> from = StartingAt(track);
        Span<double> to = target.StartingAt(targetTrack);
        for (int at = 0; at < moments * BlockLayout.Tile; at += BlockLayout.Tile)
        {
            to[at] = from[at];
        }
    }

    /// <summary>Copies one moment of every track into a column, and returns the part that it filled.</summary>
    public Span<double> Gather(int moment, Span<double> column)
    {
        for (int track = 0; track < tracks; track++)
        {
            column[track] = this[moment, track];
        }

        return column[..tracks];
    }

    /// <summary>Copies a column into one moment of every track.</summary>
    public void Scatter(int moment, ReadOnlySpan<double> column)
    {
        for (int track = 0; track < tracks; track++)
        {
            this[moment, track] = column[track];
        }
    }

    /// <summary>Makes the lanes past the last track in use copies of it.</summary>
    public void Pad(int count)
    {
        for (int lane = count; lane < BlockLayout.Pad(count); lane++)
        {
            CopyTrack(count - 1, this, lane);
        }
    }

    /// <summary>The storage from a track's first moment on. Its moments lie a tile's width apart.</summary>
    public Span<double> StartingAt(int track) => Storage[0][(int)Block.PlaceInTiles((nuint)track, (nuint)moments)..];
}
