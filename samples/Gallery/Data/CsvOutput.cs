using System.Globalization;
using System.Text;
using nietras.SeparatedValues;

namespace ModelGen.Gallery;

/// <summary>
/// Estimates to write as CSV. Each row starts with the first cell of the input row that it comes from.
/// </summary>
internal sealed class CsvOutput(params string[] columns)
{
    private readonly List<(string Label, double[] Values)> rows = [];

    public string LabelColumn { get; init; } = "label";

    public void Add(CsvTable? input, int row, params double[] values) => Add(input?.Label(row) ?? $"{row + 1}", values);

    public void Add(string label, params double[] values) => rows.Add((label, values));

    /// <summary>Writes beside the file and then renames, so that a failure leaves no partial file.</summary>
    public void Save(string path)
    {
        string temporary = $"{path}.{Environment.ProcessId}.tmp";
        try
        {
            WriteRows(temporary);
            File.Move(temporary, path, overwrite: true);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            string reason = exception.Message.Replace(Path.GetFullPath(temporary), path, StringComparison.Ordinal);
            throw new IOException($"Cannot write '{path}': {reason}", exception);
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    private void WriteRows(string path)
    {
        var encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: true);
        using var text = new StreamWriter(path, append: false, encoding);
        using SepWriter writer = Sep.New(',').Writer(options => options with { Escape = true }).To(text);
        foreach ((string label, double[] values) in rows)
        {
            using SepWriter.Row row = writer.NewRow();
            row[LabelColumn].Set(AsText(label));
            for (int i = 0; i < columns.Length; i++)
            {
                string cell = double.IsNaN(values[i]) ? "" : values[i].ToString("R", CultureInfo.InvariantCulture);
                row[columns[i]].Set(cell);
            }
        }
    }

    // A spreadsheet would run text that starts like a formula.
    private static string AsText(string label)
    {
        bool startsLikeFormula = label is ['=' or '+' or '-' or '@', ..];
        bool isNumber = double.TryParse(label, NumberStyles.Float, CultureInfo.InvariantCulture, out _);
        return startsLikeFormula && !isNumber ? "'" + label : label;
    }
}
