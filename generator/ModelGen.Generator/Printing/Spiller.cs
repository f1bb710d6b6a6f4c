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

    // An inlined polynomial needs several more.
    private const int RegistersBesideFunction = 8;

    // For fewer places than this, clearing and guarding the memory costs more than the JIT's own spills.
    private const int FewestPlaces = 12;

    private static readonly Regex Names = new(@"(?<![\w.:@])@?[\p{L}_]\w*");

    private readonly IReadOnlyList<PrintedStatement> statements;
    private readonly Dictionary<string, Number> numbers = [];
    private readonly Number[][] mentions;
    private readonly List<Number> inRegisters = [];
    private readonly List<(int Statement, Number Number)> spills = [];
    private readonly Store[] stores;

    /// <param name="statements">A whole method.</param>
    /// <param name="types">The types of the variables that compete for registers.</param>
    public Spiller(IReadOnlyList<PrintedStatement> statements, params string[] types)
    {
        stores = Array.ConvertAll(types, type => new Store(type));
        this.statements = statements;
        mentions = [.. statements.Select(Read)];
        for (int i = 0; i < statements.Count; i++)
        {
            Pass(i);
        }
    }

    public bool IsWorthwhile => stores.Sum(store => store.Places) >= FewestPlaces;

    /// <summary>The statements, with the spans for the spilled numbers declared first.</summary>
    /// <param name="declare">Gives a new span of a type.</param>
    public IEnumerable<PrintedStatement> Rewrite(Func<string, Variable> declare)
    {
        foreach (Store store in stores.Where(store => store.Places > 0))
        {
            store.Span = declare(store.Type);
            string declaration = $"{store.Span.Type} {store.Span.Name} = stackalloc {store.Type}[{store.Places}];";
            yield return new PrintedStatement(declaration, Cost: 1) { StaysInMethod = true };
        }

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
                spilled[number.Name] = $"{number.Store.Span!.Name}[{number.Place}]";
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
        foreach (Variable variable in statement.Declares)
        {
            if (Array.Find(stores, store => store.Type == variable.Type) is { } store)
            {
                numbers[variable.Name] = new Number(variable.Name, store);
            }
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
                number.Store.Free(number.Place);
            }
        }

        foreach (Variable variable in statements[statement].Declares)
        {
            if (numbers.TryGetValue(variable.Name, out Number? number) && number.Uses.Count > 0)
            {
                inRegisters.Add(number);
            }
        }

        bool precedesFunction = statements.ElementAtOrDefault(statement + 1)?.Text.Contains("§ScalarMath.") == true;
        int registers = precedesFunction ? RegistersBesideFunction : Registers;
        while (inRegisters.Count > registers && FurthestUsed() is { } furthest)
        {
            inRegisters.Remove(furthest);
            furthest.Place = furthest.Store.Take();
            spills.Add((statement, furthest));
        }
    }

    private Number? FurthestUsed() =>
        inRegisters.Where(number => number.CanSpill).OrderByDescending(number => number.Uses.Peek()).FirstOrDefault();

    /// <summary>The memory for one type.</summary>
    private sealed class Store(string type)
    {
        private readonly Stack<int> freePlaces = [];

        public string Type => type;

        public int Places { get; private set; }

        public Variable? Span { get; set; }

        public int Take() => freePlaces.Count > 0 ? freePlaces.Pop() : Places++;

        public void Free(int place) => freePlaces.Push(place);
    }

    private sealed class Number(string name, Store store)
    {
        public string Name => name;

        public Store Store => store;

        /// <summary>The statements that have yet to read it.</summary>
        public Queue<int> Uses { get; } = [];

        public bool CanSpill { get; set; } = true;

        public int Place { get; set; }
    }
}
