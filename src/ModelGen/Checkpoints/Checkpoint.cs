using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>The frame of a checkpoint, as docs/checkpoints.md describes it: four words of header, the contents, and a checksum.</summary>
internal static class Checkpoint
{
    // "MODELGEN" in ASCII.
    private const long Magic = 0x4E45474C45444F4D;
    private const long Version = 1;
    private const int HeaderWords = 4;
    private const int WordsAtOnce = 1 << 16;

    public static string Describe(IEnumerable<FieldDescription> fields) =>
        string.Join(
            ";",
            fields.Select(field =>
                field.Name
                + (field.IsAngle ? "@" : "")
                + string.Concat(field.Values.Select(value => FormattableString.Invariant($"={value}")))
            )
        );

    public static void Save(IArchivable subject, Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        int length = Archive.Run(subject, ArchiveMode.Measure, default);
        var words = new long[HeaderWords + length + 1];
        (words[0], words[1], words[2], words[3]) = (Magic, Version, Hash(subject.Identity), length);
        Archive.Run(subject, ArchiveMode.Write, words.AsSpan(HeaderWords, length));
        words[^1] = Checksum(words.AsSpan(..^1));
        ToLittleEndian(words);
        for (int at = 0; at < words.Length; at += WordsAtOnce)
        {
            stream.Write(MemoryMarshal.AsBytes(words.AsSpan(at, Math.Min(WordsAtOnce, words.Length - at))));
        }
    }

    /// <summary>Reads exactly one checkpoint. The only length that it allocates by is the subject's own.</summary>
    public static void Load(IArchivable subject, Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        int length = Archive.Run(subject, ArchiveMode.Measure, default);
        var words = new long[HeaderWords + length + 1];
        Read(stream, words.AsSpan(0, HeaderWords));
        string? fault =
            words[0] != Magic ? "The data is not a ModelGen checkpoint."
            : words[1] != Version
                ? $"The checkpoint has format version {words[1]}, and this release reads version {Version}. It is damaged, or from a later release."
            : words[2] != Hash(subject.Identity) || words[3] != length
                ? $"The checkpoint is damaged, or from another kind of filter, state or size. This filter is: {subject.Identity}"
            : null;
        if (fault is null)
        {
            Read(stream, words.AsSpan(HeaderWords));
            fault =
                words[^1] == Checksum(words.AsSpan(..^1))
                    ? null
                    : "The checkpoint is damaged: its checksum does not match.";
        }

        Archive.Run(
            fault is null ? subject : throw new InvalidDataException(fault),
            ArchiveMode.Verify,
            words.AsSpan(HeaderWords, length)
        );
        Archive.Run(subject, ArchiveMode.Read, words.AsSpan(HeaderWords, length));
    }

    private static void Read(Stream stream, Span<long> words)
    {
        for (int at = 0; at < words.Length; at += WordsAtOnce)
        {
            Span<byte> bytes = MemoryMarshal.AsBytes(words.Slice(at, Math.Min(WordsAtOnce, words.Length - at)));
            if (stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
            {
                throw new InvalidDataException("The checkpoint is cut short.");
            }
        }

        ToLittleEndian(words);
    }

    private static void ToLittleEndian(Span<long> words)
    {
        if (!BitConverter.IsLittleEndian)
        {
            BinaryPrimitives.ReverseEndianness(words, words);
        }
    }

    // FNV-1a.
    private static long Hash(string text) =>
        (long)
            System
                .Text.Encoding.UTF8.GetBytes(text)
                .Aggregate(0xCBF29CE484222325, (hash, next) => (hash ^ next) * 0x100000001B3);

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
