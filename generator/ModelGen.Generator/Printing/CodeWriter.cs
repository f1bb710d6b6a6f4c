namespace ModelGen.Generator.Printing;

/// <summary>Collects indented lines of C#.</summary>
internal sealed class CodeWriter
{
    private const string OneLevel = "    ";

    private readonly List<string> lines = [];
    private string indent = "";
    private bool wantsGap;

    /// <summary>A header and a body between braces.</summary>
    public static string Braced(string header, string body)
    {
        var writer = new CodeWriter();
        using (writer.Block(header))
        {
            writer.Write(body);
        }

        return writer.ToString();
    }

    /// <summary>Writes some lines. An empty one is a <see cref="Gap"/>.</summary>
    public void Write(string text)
    {
        foreach (string line in text.Split('\n'))
        {
            WriteLine(line);
        }
    }

    public void Write(IEnumerable<string> texts)
    {
        foreach (string text in texts)
        {
            Write(text);
        }
    }

    /// <summary>One blank line before the next, unless that is at either end of a block.</summary>
    public void Gap() => wantsGap = true;

    /// <summary>Writes a header and an opening brace. Disposing the result closes it.</summary>
    public Scope Block(string header)
    {
        Write(header);
        Write("{");
        indent += OneLevel;
        return new Scope(this);
    }

    public override string ToString() => string.Join("\n", lines);

    private void WriteLine(string line)
    {
        if (line.Length == 0)
        {
            Gap();
            return;
        }

        if (wantsGap && lines.Count > 0 && lines[lines.Count - 1].Trim() != "{" && line.Trim() != "}")
        {
            lines.Add("");
        }

        wantsGap = false;
        lines.Add(indent + line);
    }

    public readonly struct Scope(CodeWriter writer) : IDisposable
    {
        public void Dispose()
        {
            writer.indent = writer.indent.Substring(OneLevel.Length);
            writer.Write("}");
        }
    }
}
