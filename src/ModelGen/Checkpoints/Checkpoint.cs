using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;

namespace ModelGen;

/// <summary>
/// The frame of a checkpoint, as docs/checkpoints.md describes it: four words of header, the contents, and a checksum.
/// </summary>
internal static class Checkpoint
{
    // "MODELGEN" in ASCII.
    private const long Magic = 0x4E45474C45444F4D;
    private const long LatestVersion = 2;

    // The places of the header's words.
    private const int MagicWord = 0;
    private const int VersionWord = 1;
    private const int IdentityWord = 2;
    private const int LengthWord = 3;
    private const int HeaderWords = 4;

    private const int WordsAtOnce = 1 << 16;

    /// <summary>The fields' part of an <see cref="IArchivable.Identity"/>.</summary>
    public static string Describe(IEnumerable<FieldDescription> fields) =>
        string.Join(";", fields.Select(DescribeField));

    public static void Save(IArchivable subject, Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        int length = Archive.Run(subject, ArchiveMode.Measure, default);
        long[] words = NewFrame(subject.Identity, subject.FormatVersion, length);
        Archive.Run(subject, ArchiveMode.Write, words.AsSpan(HeaderWords, length));
        WriteFrame(stream, words);
    }

    /// <summary>Writes contents that are already words.</summary>
    public static void Save(string identity, int version, ReadOnlySpan<long> contents, Stream stream)
    {
        long[] words = NewFrame(identity, version, contents.Length);
        contents.CopyTo(words.AsSpan(HeaderWords));
        WriteFrame(stream, words);
    }

    /// <summary>Reads exactly one checkpoint. The only length that it allocates by is the subject's own.</summary>
    public static void Load(IArchivable subject, Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        Span<long> header = stackalloc long[HeaderWords];
        Read(stream, header);
        int version = VersionOf(header);
        int length = Archive.Run(subject, ArchiveMode.Measure, default, version);
        VerifyIdentity(header, subject, length);

        var words = new long[HeaderWords + length + 1];
        header.CopyTo(words);
        Read(stream, words.AsSpan(HeaderWords));
        VerifyChecksum(words);

        // Every value is verified before any is read, so a bad checkpoint changes nothing.
        Span<long> contents = words.AsSpan(HeaderWords, length);
        Archive.Run(subject, ArchiveMode.Verify, contents, version);
        Archive.Run(subject, ArchiveMode.Read, contents, version);
    }

    /// <summary>
    /// Reads the contents of a checkpoint whose length is not fixed. It allocates by what the stream really holds, and
    /// not by what the header says.
    /// </summary>
    public static long[] LoadAnyLength(string identity, int version, Stream stream)
    {
        var words = new long[HeaderWords];
        Read(stream, words);
        long length = words[LengthWord];
        bool canBeLength = length >= 0 && length < Array.MaxLength - HeaderWords;
        if (VersionOf(words) != version || words[IdentityWord] != Hash(identity) || !canBeLength)
        {
            throw new InvalidDataException($"The checkpoint is damaged, or is not of this kind: {identity}");
        }

        long total = HeaderWords + length + 1;
        while (words.Length < total)
        {
            int read = words.Length;
            Array.Resize(ref words, (int)Math.Min(total, 2L * read + WordsAtOnce));
            Read(stream, words.AsSpan(read));
        }

        VerifyChecksum(words);
        return words[HeaderWords..^1];
    }

    private static string DescribeField(FieldDescription field)
    {
        string angleMark = field.IsAngle ? "@" : "";
        string rotationMark = field.RotationAxis is null ? "" : "~";
        string countMark = field.IsCount ? "#" : "";
        IEnumerable<string> values = field.Values.Select(value => FormattableString.Invariant($"={value}"));
        return field.Name + angleMark + rotationMark + countMark + string.Concat(values);
    }

    private static int VersionOf(ReadOnlySpan<long> header)
    {
        if (header[MagicWord] != Magic)
        {
            throw new InvalidDataException("The data is not a ModelGen checkpoint.");
        }

        if (header[VersionWord] is < 1 or > LatestVersion)
        {
            throw new InvalidDataException(
                $"The checkpoint has format version {header[VersionWord]}, and this release reads versions 1 to "
                    + $"{LatestVersion}. It is damaged, or from a later release."
            );
        }

        return (int)header[VersionWord];
    }

    private static void VerifyIdentity(ReadOnlySpan<long> header, IArchivable subject, int length)
    {
        if (header[IdentityWord] != Hash(subject.Identity) || header[LengthWord] != length)
        {
            throw new InvalidDataException(
                "The checkpoint is damaged, or from another kind of filter, state or size. "
                    + $"This filter is: {subject.Identity}"
            );
        }
    }

    private static void VerifyChecksum(ReadOnlySpan<long> frame)
    {
        if (frame[^1] != Checksum(frame[..^1]))
        {
            throw new InvalidDataException("The checkpoint is damaged: its checksum does not match.");
        }
    }

    private static long[] NewFrame(string identity, int version, int length)
    {
        var words = new long[HeaderWords + length + 1];
        words[MagicWord] = Magic;
        words[VersionWord] = version;
        words[IdentityWord] = Hash(identity);
        words[LengthWord] = length;
        return words;
    }

    private static void WriteFrame(Stream stream, Span<long> words)
    {
        words[^1] = Checksum(words[..^1]);
        ToLittleEndian(words);
        for (int at = 0; at < words.Length; at += WordsAtOnce)
        {
            stream.Write(ChunkAt(words, at));
        }
    }

    private static void Read(Stream stream, Span<long> words)
    {
        for (int at = 0; at < words.Length; at += WordsAtOnce)
        {
            Span<byte> chunk = ChunkAt(words, at);
            int bytesRead = stream.ReadAtLeast(chunk, chunk.Length, throwOnEndOfStream: false);
            if (bytesRead < chunk.Length)
            {
                throw new InvalidDataException("The checkpoint is cut short.");
            }
        }

        ToLittleEndian(words);
    }

    private static Span<byte> ChunkAt(Span<long> words, int at)
    {
        int count = Math.Min(WordsAtOnce, words.Length - at);
        return MemoryMarshal.AsBytes(words.Slice(at, count));
    }

    private static void ToLittleEndian(Span<long> words)
    {
        if (!BitConverter.IsLittleEndian)
        {
            BinaryPrimitives.ReverseEndianness(words, words);
        }
    }

    // FNV-1a.
    private static long Hash(string text)
    {
        const ulong OffsetBasis = 0xCBF29CE484222325;
        const ulong Prime = 0x100000001B3;

        ulong hash = OffsetBasis;
        foreach (byte next in Encoding.UTF8.GetBytes(text))
        {
            hash = (hash ^ next) * Prime;
        }

        return (long)hash;
    }

    private static long Checksum(ReadOnlySpan<long> words)
    {
        uint crc = uint.MaxValue;
        foreach (long word in words)
        {
            crc = BitOperations.Crc32C(crc, (ulong)word);
        }

        return ~crc;
    }
}
