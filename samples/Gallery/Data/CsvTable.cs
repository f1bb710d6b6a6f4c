namespace ModelGen.Gallery;

/// <summary>
/// The one reader of CSV input. It takes files as people save them: with a byte-order mark, in UTF-16, with semicolons
/// and decimal commas, with thousands separators, with a title above the header or units below it, or with blank rows.
/// Whatever is ambiguous is an error with its place.
/// </summary>
internal sealed class CsvTable
{
    private const string Separators = ",;\t|";

    private readonly string source;
    private readonly char separator;
    private readonly CsvRow header;
    private readonly CsvRow[] rows;

    private CsvTable(string source, char separator, CsvRow header, CsvRow[] rows)
    {
        this.source = source;
        this.separator = separator;
        this.header = header;
        this.rows = rows;
    }

    public int Count => rows.Length;

    private int Width => header.Cells.Length;

    public static CsvTable Read(string path, params string[] columns) =>
        Read(File.OpenRead(path), Path.GetFileName(path), columns);

    /// <summary>
    /// Reads and closes a stream. The header is the first row that names all the columns, under any separator.
    /// </summary>
    public static CsvTable Read(Stream stream, string source, params string[] columns)
    {
        string text = CsvText.Decode(stream);
        CsvTable table = SplitAtBestSeparator(text, source, columns);
        table.RejectRaggedRows();

        bool hasLabels = !columns.Any(column => Names(table.header.Cells[0], column));
        if (hasLabels)
        {
            table.RejectSummaryRows();
        }

        if (table.Count == 0)
        {
            throw new InvalidDataException($"{source} has no rows below its header.");
        }

        return table;
    }

    /// <summary>The one file of a folder whose name fits a pattern.</summary>
    public static CsvTable ReadIn(string folder, string pattern, params string[] columns) =>
        FindIn(folder, pattern, columns) ?? throw new FileNotFoundException($"'{folder}' has no file like {pattern}.");

    /// <summary>The same, or null if there is none.</summary>
    public static CsvTable? FindIn(string folder, string pattern, params string[] columns) =>
        Directory.GetFiles(folder, pattern) switch
        {
            [] => null,
            [var path] => Read(path, columns),
            _ => throw new InvalidDataException($"'{folder}' has several files like {pattern}. Keep one of them."),
        };

    public bool Has(string column) => NamesAll(header, [column]);

    /// <summary>A row's first cell, such as its date.</summary>
    public string Label(int row) => rows[row].Cells[0];

    /// <summary>
    /// A column as numbers. A missing value is NaN if <paramref name="mayBeEmpty"/>, and otherwise an error.
    /// </summary>
    public double[] Numbers(string column, bool mayBeEmpty = false)
    {
        int index = IndexOf(column);
        char mark = DecimalMark(index);
        return [.. rows.Select(row => Number(row, index, mark, mayBeEmpty))];
    }

    public InvalidDataException Fault(int row, string column, string what) => Fault(rows[row], IndexOf(column), what);

    // The best separator gives the widest header, and then the fewest rows of another width.
    private static CsvTable SplitAtBestSeparator(string text, string source, string[] columns)
    {
        var candidates = new List<CsvTable>();
        foreach (char separator in Separators)
        {
            CsvRow[] all = CsvText.Split(text, separator);
            int headerIndex = Array.FindIndex(all, row => NamesAll(row, columns));
            if (headerIndex >= 0)
            {
                CsvRow[] body = all[(headerIndex + 1)..];
                bool hasUnits = body.Length > 0 && UnitsRow.Matches(body[0], body[1..]);
                candidates.Add(new CsvTable(source, separator, all[headerIndex], hasUnits ? body[1..] : body));
            }
        }

        if (candidates.Count == 0)
        {
            string names = string.Join(", ", columns.Select(column => $"'{column}'"));
            throw new InvalidDataException($"{source} has no header with the columns {names}.");
        }

        return candidates
            .OrderByDescending(table => table.Width)
            .ThenBy(table => table.rows.Count(row => row.Cells.Length != table.Width))
            .First();
    }

    private static bool NamesAll(CsvRow row, string[] columns) =>
        columns.All(column => row.Cells.Any(cell => Names(cell, column)));

    private static bool Names(string cell, string column) =>
        string.Equals(cell, column.Trim(), StringComparison.OrdinalIgnoreCase);

    private void RejectRaggedRows()
    {
        foreach (CsvRow row in rows)
        {
            int length = row.Cells.Length;
            bool hasExtraText = row.Cells.Skip(Width).Any(cell => cell.Length > 0);
            if (length < Width || hasExtraText)
            {
                throw Fault(row, Math.Min(Width, length), $"the header has {Width} cells, but this row has {length}");
            }
        }
    }

    // Dates and step numbers have digits, and the "Total" or "Mean" below them has none, in any language.
    private void RejectSummaryRows()
    {
        static bool HasDigit(CsvRow row) => row.Cells[0].Any(char.IsDigit);

        int first = Array.FindIndex(rows, row => !HasDigit(row));
        if (first > 1 && !rows.Skip(first).Any(HasDigit))
        {
            string what =
                $"'{Label(first)}' is unlike the labels above it, so this row may be a total. "
                + "Remove it, or label it as they are";
            throw Fault(rows[first], 0, what);
        }
    }

    private double Number(CsvRow row, int index, char mark, bool mayBeEmpty)
    {
        string cell = row.Cells[index];
        if (NumberText.IsMissing(cell))
        {
            return mayBeEmpty ? double.NaN : throw Fault(row, index, "this cell must not be empty or missing");
        }

        string hint = mayBeEmpty ? ". A missing reading is an empty cell, NA, NaN or #N/A" : "";
        return NumberText.Parse(cell, mark)
            ?? throw Fault(row, index, $"'{cell}' is not a number with '{mark}' as its decimal mark{hint}");
    }

    // 1,120 and 1.120 can each be a thousand or a fraction. Any cell of the column that can be only one settles it.
    // Failing that, the mark that the file's separator implies is trusted.
    private char DecimalMark(int index)
    {
        string[] cells = [.. rows.Select(row => row.Cells[index])];
        if (cells.Select(NumberText.ProvenMark).FirstOrDefault(mark => mark is not null) is char proven)
        {
            return proven;
        }

        // Only between commas is a point beyond suspicion. Elsewhere, 963 beside 1.120 suggests thousands.
        bool isCommaSeparated = separator == ',' || Width == 1;
        bool hasHundreds = !isCommaSeparated && cells.Any(cell => cell.Length == 3 && cell.All(char.IsDigit));
        char implied = separator == ';' && !isCommaSeparated ? ',' : '.';
        int doubtful = Array.FindIndex(cells, cell =>
            NumberText.IsAmbiguous(cell) && (hasHundreds || !cell.Contains(implied))
        );
        if (doubtful >= 0)
        {
            string what =
                $"'{cells[doubtful]}' could be a fraction or have a thousands separator. "
                + "Write it without the separator, or with one more decimal place";
            throw Fault(rows[doubtful], index, what);
        }

        return implied;
    }

    private int IndexOf(string column)
    {
        int first = Array.FindIndex(header.Cells, cell => Names(cell, column));
        if (first < 0)
        {
            throw new InvalidDataException($"{source} has no column '{column}'.");
        }

        int last = Array.FindLastIndex(header.Cells, cell => Names(cell, column));
        if (last != first)
        {
            throw Fault(header, last, $"a second column is called '{column}'");
        }

        return first;
    }

    private InvalidDataException Fault(CsvRow row, int index, string what)
    {
        string name = index < Width ? $" ({header.Cells[index]})" : "";
        return new InvalidDataException($"{source}, line {row.Line}, column {index + 1}{name}: {what}.");
    }
}
