using System.Globalization;
using System.Text;
using nietras.SeparatedValues;

namespace ModelGen.Gallery;

/// <summary>Estimates to write as CSV. Each row starts with the first cell of the input row that it comes from.</summary>
internal sealed class CsvOutput(params string[] columns)
{
    private readonly List<(string Label, double[] Values)> rows = [];

    public void Add(CsvTable? input, int row, params double[] values) =>
        rows.Add((input?.Label(row) ?? $"{row + 1}", values));

    /// <summary>Writes beside the file and then renames, so that a failure leaves no partial file.</summary>
    public void Save(string path)
    {
        string temporary = $"{path}.{Environment.ProcessId}.tmp";
        try
        {
            using (
                var text = new StreamWriter(
                    temporary,
                    append: false,
                    new UTF8Encoding(encoderShouldEmitUTF8Identifier: true)
                )
            )
            using (SepWriter writer = Sep.New(',').Writer(options => options with { Escape = true }).To(text))
            {
                foreach ((string label, double[] values) in rows)
                {
                    using SepWriter.Row row = writer.NewRow();
                    row["label"].Set(AsText(label));
                    for (int i = 0; i < columns.Length; i++)
                    {
                        row[columns[i]]
                            .Set(double.IsNaN(values[i]) ? "" : values[i].ToString("R", CultureInfo.InvariantCulture));
                    }
                }
            }

            File.Move(temporary, path, overwrite: true);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"Cannot write '{path}': {exception.Message.Replace(Path.GetFullPath(temporary), path, StringComparison.Ordinal)}",
                exception
            );
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    // A spreadsheet would run text that starts like a formula.
    private static string AsText(string label) =>
        label is ['=' or '+' or '-' or '@', ..]
        && !double.TryParse(label, NumberStyles.Float, CultureInfo.InvariantCulture, out _)
            ? "'" + label
            : label;
}
