using System.Text.RegularExpressions;
using ModelGen.Generator.Members;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Printing;

/// <summary>
/// Keeps few enough numbers in variables for them all to have registers. With more, the JIT leaves its registers to the
/// long-lived ones and passes every partial sum through the stack. This moves to memory the number whose next use is
/// furthest away, which is Belady's rule.
/// </summary>
internal sealed class Spiller
{
    // AVX2 has sixteen, and a statement needs a few for itself.
    private const int Registers = 13;

    // For fewer places than this, clearing and guarding the memory costs more than the JIT's own spills.
    private const int FewestPlaces = 12;

    private static readonly Regex Names = new(@"(?<![\w.:@])@?[\p{L}_]\w*");

    private readonly IReadOnlyList<PrintedStatement> statements;
    private readonly Dictionary<string, Number> numbers = [];
    private readonly Number[][] mentions;
    private readonly List<Number> inRegisters = [];
    private readonly List<(int Statement, Number Number)> spills = [];
    private readonly Stack<int> freePlaces = [];
    private int places;

    public Spiller(IReadOnlyList<PrintedStatement> statements)
    {
        this.statements = statements;
        mentions = [.. statements.Select(Read)];
        for (int i = 0; i < statements.Count; i++)
        {
            Pass(i);
        }
    }

    public bool IsWorthwhile => places >= FewestPlaces;

    /// <summary>The statements, with a span for the spilled numbers declared first.</summary>
    public IEnumerable<PrintedStatement> Rewrite(Variable span)
    {
        string declaration = $"{span.Type} {span.Name} = stackalloc double[{places}];";
        yield return new PrintedStatement(declaration, Cost: 1) { StaysInMethod = true };

        ILookup<int, Number> spilledAfter = spills.ToLookup(spill => spill.Statement, spill => spill.Number);
        Dictionary<string, string> spilled = [];
        string Spell(Match name) => spilled.TryGetValue(name.Value, out string? element) ? element : name.Value;
        for (int i = 0; i < statements.Count; i++)
        {
            PrintedStatement statement = statements[i];
            yield return mentions[i].Length == 0
                ? statement
                : statement with
                {
                    Text = Names.Replace(statement.Text, Spell),
                };
            foreach (Number number in spilledAfter[i])
            {
                spilled[number.Name] = $"{span.Name}[{number.Place}]";
                yield return new PrintedStatement($"{spilled[number.Name]} = {number.Name};", Cost: 0);
            }
        }
    }

    private Number[] Read(PrintedStatement statement, int index)
    {
        string text = statement.Text;
        if (text.StartsWith("//", StringComparison.Ordinal))
        {
            return [];
        }

        // In a block, a string or the label of an argument, a word may be something other than a variable.
        bool isPlain = text.IndexOfAny(['{', '"']) < 0;
        List<Number> mentioned = [];
        foreach (Match name in Names.Matches(text))
        {
            if (numbers.TryGetValue(name.Value, out Number? number))
            {
                number.CanSpill &= isPlain && text.ElementAtOrDefault(name.Index + name.Length) != ':';
                mentioned.Add(number);
            }
        }

        Number[] distinct = [.. mentioned.Distinct()];
        Array.ForEach(distinct, number => number.Uses.Enqueue(index));
        foreach (Variable variable in statement.Declares.Where(each => each.Type == Types.Double))
        {
            numbers[variable.Name] = new Number(variable.Name);
        }

        return distinct;
    }

    private void Pass(int statement)
    {
        foreach (Number number in mentions[statement])
        {
            number.Uses.Dequeue();
            if (number.Uses.Count == 0 && !inRegisters.Remove(number))
            {
                freePlaces.Push(number.Place);
            }
        }

        foreach (Variable variable in statements[statement].Declares)
        {
            if (numbers.TryGetValue(variable.Name, out Number? number) && number.Uses.Count > 0)
            {
                inRegisters.Add(number);
            }
        }

        while (inRegisters.Count > Registers && FurthestUsed() is { } furthest)
        {
            inRegisters.Remove(furthest);
            furthest.Place = freePlaces.Count > 0 ? freePlaces.Pop() : places++;
            spills.Add((statement, furthest));
        }
    }

    private Number? FurthestUsed() =>
        inRegisters.Where(number => number.CanSpill).OrderByDescending(number => number.Uses.Peek()).FirstOrDefault();

    private sealed class Number(string name)
    {
        public string Name => name;

        /// <summary>The statements that have yet to read it.</summary>
        public Queue<int> Uses { get; } = [];

        public bool CanSpill { get; set; } = true;

        public int Place { get; set; }
    }
}
