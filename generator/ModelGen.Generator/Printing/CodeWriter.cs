using System.Text;

namespace ModelGen.Generator.Printing;

/// <summary>Collects indented lines of C#.</summary>
internal sealed class CodeWriter
{
    private readonly List<string> lines = [];
    private string indent = "";

    public IReadOnlyList<string> Lines => lines;

    public void Line(string text)
    {
        foreach (string line in text.Split('\n'))
        {
            lines.Add(line.Length == 0 ? "" : indent + line);
        }
    }

    public void Add(IEnumerable<string> texts)
    {
        foreach (string text in texts)
        {
            Line(text);
        }
    }

    /// <summary>A blank line, unless this is the start of a block or there already is one.</summary>
    public void Gap()
    {
        if (lines.Count > 0 && lines[lines.Count - 1].Trim() is not ("" or "{"))
        {
            lines.Add("");
        }
    }

    /// <summary>Starts a documented member.</summary>
    public void Summary(string text)
    {
        Gap();
        Add(
            text.Contains('\n')
                ? ["/// <summary>", .. text.Split('\n').Select(line => "/// " + line), "/// </summary>"]
                : [$"/// <summary>{text}</summary>"]
        );
    }

    /// <summary>Writes a header and an opening brace. Disposing the result closes it.</summary>
    public Scope Block(string header)
    {
        Line(header);
        Line("{");
        indent += "    ";
        return new Scope(this);
    }

    public override string ToString() =>
        lines.Aggregate(new StringBuilder(), (text, line) => text.Append(line).Append('\n')).ToString();

    public readonly struct Scope(CodeWriter writer) : IDisposable
    {
        public void Dispose()
        {
            writer.indent = writer.indent.Substring(4);
            writer.Line("}");
        }
    }
}
