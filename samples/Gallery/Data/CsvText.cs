using System.Text;
using nietras.SeparatedValues;

namespace ModelGen.Gallery;

/// <summary>The cells of one row, and the line of the file on which it starts.</summary>
internal sealed record CsvRow(int Line, string[] Cells);

/// <summary>Turns the bytes of a CSV file into text, and the text into rows.</summary>
internal static class CsvText
{
    /// <summary>Reads and closes a stream.</summary>
    public static string Decode(Stream stream)
    {
        using var bytes = new MemoryStream();
        using (stream)
        {
            stream.CopyTo(bytes);
        }

        Encoding guess = GuessEncoding(bytes.GetBuffer().AsSpan(0, (int)bytes.Length));
        bytes.Position = 0;
        using var reader = new StreamReader(bytes, guess, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }

    /// <summary>The rows that are not blank, with their cells trimmed.</summary>
    public static CsvRow[] Split(string text, char separator)
    {
        static SepReaderOptions Lenient(SepReaderOptions options) =>
            options with
            {
                HasHeader = false,
                DisableColCountCheck = true,
                Unescape = true,
                Trim = SepTrim.All,
            };

        using SepReader reader = Sep.New(separator).Reader(Lenient).FromText(text);
        var rows = new List<CsvRow>();
        foreach (SepReader.Row row in reader)
        {
            // Sep looks at the first row twice, and so numbers it one too high.
            int line = rows.Count == 0 ? 1 : row.LineNumberFrom;
            string[] cells = [.. row[..].ToStringsArray().Select(cell => cell.Trim())];
            rows.Add(new CsvRow(line, cells));
        }

        return [.. rows.Where(row => row.Cells.Any(cell => cell.Length > 0))];
    }

    // Without a byte-order mark, zeros betray UTF-16, and what is not UTF-8 is taken as Latin-1.
    private static Encoding GuessEncoding(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ when System.Text.Unicode.Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => Encoding.Latin1,
        };
}
