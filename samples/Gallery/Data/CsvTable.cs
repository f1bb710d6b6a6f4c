using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using nietras.SeparatedValues;

namespace ModelGen.Gallery;

/// <summary>
/// The one reader of CSV input. It takes files as people save them: with a byte-order mark, in UTF-16, with semicolons and
/// decimal commas, with a title above the header, or with blank rows. Whatever is ambiguous is an error with its place.
/// </summary>
internal sealed partial class CsvTable
{
    private readonly string source;
    private readonly char separator;
    private readonly Row header;
    private readonly Row[] rows;

    private CsvTable(string source, char separator, Row header, Row[] rows) =>
        (this.source, this.separator, this.header, this.rows) = (source, separator, header, rows);

    public int Count => rows.Length;

    public static CsvTable Read(string path, params string[] columns) =>
        Read(File.OpenRead(path), Path.GetFileName(path), columns);

    /// <summary>Reads and closes a stream. The header is the first row that names all the columns, under any separator.</summary>
    public static CsvTable Read(Stream stream, string source, params string[] columns)
    {
        string text = Decode(stream);
        var tables = (
            from separator in ",;\t|"
            let all = Split(text, separator)
            let at = Array.FindIndex(all, row => columns.All(column => row.Cells.Any(cell => Names(cell, column))))
            where at >= 0
            orderby all[at].Cells.Length descending, all.Skip(at).Count(row => row.Cells.Length != all[at].Cells.Length)
            select new CsvTable(source, separator, all[at], all[(at + 1)..])
        ).ToList();
        CsvTable table = tables.FirstOrDefault()
            ?? throw new InvalidDataException(
                $"{source} has no header with the columns {string.Join(", ", columns.Select(column => $"'{column}'"))}."
            );
        int width = table.header.Cells.Length;
        if (
            Array.Find(table.rows, row =>
                row.Cells.Length < width || row.Cells.Skip(width).Any(cell => cell.Length > 0)
            ) is
            { } ragged
        )
        {
            throw table.Fault(
                ragged,
                Math.Min(width, ragged.Cells.Length),
                $"the header has {width} cells, but this row has {ragged.Cells.Length}"
            );
        }

        if (!columns.Any(column => Names(table.header.Cells[0], column)) && table.FirstSummary() is { } summary)
        {
            throw table.Fault(
                summary,
                0,
                $"'{summary.Cells[0]}' is unlike the labels above it, so this row may be a total. Remove it, or label it as they are"
            );
        }

        return table.Count > 0 ? table : throw new InvalidDataException($"{source} has no rows below its header.");
    }

    /// <summary>A row's first cell, such as its date.</summary>
    public string Label(int row) => rows[row].Cells[0];

    /// <summary>A column as numbers. An empty cell is NaN if <paramref name="mayBeEmpty"/>, and otherwise an error.</summary>
    public double[] Numbers(string column, bool mayBeEmpty = false)
    {
        int index = IndexOf(column);
        char mark = DecimalMark(index);
        return
        [
            .. rows.Select(row =>
                row.Cells[index] switch
                {
                    "" => mayBeEmpty ? double.NaN : throw Fault(row, index, "this cell must not be empty"),
                    var cell
                        when !cell.Contains(mark == ',' ? '.' : ',')
                            && double.TryParse(
                                cell.Replace(mark, '.').Replace('−', '-'),
                                NumberStyles.Float,
                                CultureInfo.InvariantCulture,
                                out double value
                            )
                            && double.IsFinite(value) => value,
                    var cell => throw Fault(
                        row,
                        index,
                        $"'{cell}' is not a number with '{mark}' as its decimal mark{(mayBeEmpty ? ". A missing reading is an empty cell" : "")}"
                    ),
                }
            ),
        ];
    }

    public InvalidDataException Fault(int row, string column, string what) => Fault(rows[row], IndexOf(column), what);

    private static bool Names(string cell, string column) =>
        string.Equals(cell, column.Trim(), StringComparison.OrdinalIgnoreCase);

    private static string Decode(Stream stream)
    {
        using var bytes = new MemoryStream();
        using (stream)
        {
            stream.CopyTo(bytes);
        }

        // Without a byte-order mark, zeros betray UTF-16, and what is not UTF-8 is taken as Latin-1.
        ReadOnlySpan<byte> all = bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
        Encoding guess =
            all is [not 0, 0, ..] ? Encoding.Unicode
            : all is [0, not 0, ..] ? Encoding.BigEndianUnicode
            : System.Text.Unicode.Utf8.IsValid(all) ? Encoding.UTF8
            : Encoding.Latin1;
        bytes.Position = 0;
        return new StreamReader(bytes, guess, detectEncodingFromByteOrderMarks: true).ReadToEnd();
    }

    private static Row[] Split(string text, char separator)
    {
        using SepReader reader = Sep.New(separator)
            .Reader(options =>
                options with
                {
                    HasHeader = false,
                    DisableColCountCheck = true,
                    Unescape = true,
                    Trim = SepTrim.All,
                }
            )
            .FromText(text);
        var rows = new List<Row>();
        foreach (SepReader.Row row in reader)
        {
            // Sep looks at the first row twice, and so numbers it one too high.
            rows.Add(
                new Row(
                    rows.Count == 0 ? 1 : row.LineNumberFrom,
                    [.. row[..].ToStringsArray().Select(cell => cell.Trim())]
                )
            );
        }

        return [.. rows.Where(row => row.Cells.Any(cell => cell.Length > 0))];
    }

    [GeneratedRegex(@"^[-+−]?[1-9]\d{0,2}[.,]\d{3}$")]
    private static partial Regex CouldBeThousands { get; }

    // 1,120 and 1.120 can each be a thousand or a fraction. The mark that a file's separator implies is trusted; the other needs proof.
    private char DecimalMark(int index)
    {
        Row[] marked = [.. rows.Where(row => row.Cells[index].AsSpan().ContainsAny(',', '.'))];
        if (marked.Length == 0)
        {
            return '.';
        }

        char MarkOf(Row row) => row.Cells[index].Contains(',') ? ',' : '.';
        char mark = MarkOf(Array.Find(marked, row => !CouldBeThousands.IsMatch(row.Cells[index])) ?? marked[0]);
        return mark == (separator == ';' ? ',' : '.') || marked.Any(row => !CouldBeThousands.IsMatch(row.Cells[index]))
            ? mark
            : throw Fault(
                marked[0],
                index,
                $"'{marked[0].Cells[index]}' could be a fraction or have a thousands separator"
            );
    }

    // Dates and step numbers have digits, and the "Total" or "Mean" below them has none, in any language.
    private Row? FirstSummary()
    {
        static bool HasDigit(Row row) => row.Cells[0].Any(char.IsDigit);
        int first = Array.FindIndex(rows, row => !HasDigit(row));
        return first > 1 && !rows.Skip(first).Any(HasDigit) ? rows[first] : null;
    }

    private int IndexOf(string column)
    {
        int first = Array.FindIndex(header.Cells, cell => Names(cell, column)),
            last = Array.FindLastIndex(header.Cells, cell => Names(cell, column));
        return first < 0 ? throw new InvalidDataException($"{source} has no column '{column}'.")
            : first == last ? first
            : throw Fault(header, last, $"a second column is called '{column}'");
    }

    private InvalidDataException Fault(Row row, int index, string what) =>
        new(
            $"{source}, line {row.Line}, column {index + 1}{(index < header.Cells.Length ? $" ({header.Cells[index]})" : "")}: {what}."
        );

    private sealed record Row(int Line, string[] Cells);
}
