using System.Globalization;

namespace ModelGen;

/// <summary>Prints a row of numbers for each parameter, with the decimal points of a column in line.</summary>
internal sealed class EstimateTable(params string[] headings)
{
    private const string NameHeading = "Parameter";
    private const string Gap = "  ";
    private const int DigitsOfError = 4;
    private const int DigitsWithoutError = 6;

    private readonly List<(string Name, string[] Cells)> rows = [];

    /// <summary>A number as a cell. NaN is a dash.</summary>
    public static string Cell(double number, string format) =>
        double.IsNaN(number) ? "-" : number.ToString(format, CultureInfo.InvariantCulture);

    /// <summary>Cells for numbers that are uncertain by about an error, down to the fourth digit of that.</summary>
    public static string[] Rounded(double[] numbers, double error) =>
        [.. numbers.Select(number => Cell(number, FormatFor(number, error)))];

    public void Add(string name, params string[] cells) => rows.Add((name, cells));

    /// <summary>The table, a line that sums it up, and the problem if there is one.</summary>
    public string Print(FormattableString summary, string? problem)
    {
        string[] names = [NameHeading, .. rows.Select(row => row.Name)];
        int nameWidth = names.Max(name => name.Length);
        IEnumerable<string> lines = names.Select(name => name.PadRight(nameWidth));
        for (int column = 0; column < headings.Length; column++)
        {
            lines = lines.Zip(Column(column), (line, cell) => line + Gap + cell);
        }

        string[] warning = problem is null ? [] : [$"Not converged: {problem}"];
        string[] all = [.. lines.Select(line => line.TrimEnd()), FormattableString.Invariant(summary), .. warning];
        return string.Join(Environment.NewLine, all);
    }

    private static string FormatFor(double number, double error)
    {
        if (!(error > 0 && double.IsFinite(error) && double.IsFinite(number)))
        {
            return $"G{DigitsWithoutError}";
        }

        // The order is that of the rounded error, so that 0.99999 has the digits of 1.
        int order = (int)Math.Floor(Math.Log10(error * 1.00005));
        if (order is >= -5 and <= 7 && Math.Abs(number) < 1e15)
        {
            return $"F{Math.Max(0, DigitsOfError - 1 - order)}";
        }

        int ordersAbove = (int)Math.Max(0, Math.Floor(Math.Log10(Math.Abs(number))) - order);
        int decimals = Math.Min(DigitsOfError - 1 + ordersAbove, 14);
        return $"0.{new string('0', decimals)}e+00";
    }

    private static int WholeLength(string cell) =>
        cell.AsSpan().IndexOfAny('.', 'E') is > 0 and int at ? at : cell.Length;

    /// <summary>A column's heading and cells, all of one width.</summary>
    private string[] Column(int column)
    {
        string[] cells = [.. rows.Select(row => row.Cells[column])];
        int fraction = cells.Select(cell => cell.Length - WholeLength(cell)).DefaultIfEmpty().Max();
        string[] padded = [headings[column], .. cells.Select(cell => cell.PadRight(WholeLength(cell) + fraction))];
        int width = padded.Max(cell => cell.Length);
        return [.. padded.Select(cell => cell.PadLeft(width))];
    }
}
