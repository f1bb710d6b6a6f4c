using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Members;

/// <summary>A method's body: what it does in order, its variables, and where the graph's leaves come from.</summary>
internal sealed class Routine
{
    private readonly List<Statement> statements = [];
    private readonly List<Variable> variables;
    private readonly Dictionary<Op, Func<Node, Expression?>> sources = [];
    private readonly Dictionary<string, Expression> spans = [];

    /// <param name="given">Variables whose names are not ours to choose.</param>
    public Routine(params IEnumerable<Variable> given)
    {
        variables = [.. given];
        Names = new NameScope(variables.Select(variable => variable.Name));
        Bind(Op.Element, element => spans[element.Detail.Text][element.Index]);
    }

    public NameScope Names { get; }

    /// <summary>For long, hot arithmetic, when the printer chooses the numbers that wait in memory.</summary>
    public Spilling Spills { get; set; }

    public IReadOnlyList<Statement> Statements => statements;

    public IReadOnlyList<Variable> Variables => variables;

    /// <summary>A body that needs no variables of its own.</summary>
    public static Routine Of(params IEnumerable<Statement> statements)
    {
        var routine = new Routine();
        routine.Add(statements);
        return routine;
    }

    /// <summary>A new variable, whose name keeps clear of all others.</summary>
    public Variable Variable(string wanted, string type) => Keep(new Variable(Names.Take(wanted), type));

    /// <summary>A new variable for a span or another ref struct.</summary>
    public Variable Span(string wanted, string type) =>
        Keep(new Variable(Names.Take(wanted), type) { IsRefLike = true });

    /// <summary>Says where the leaves of one kind come from. A node that is given null is computed.</summary>
    public void Bind(Op leaf, Func<Node, Expression?> source) => sources[leaf] = source;

    /// <summary>Says which span is meant by the name in a <see cref="Graph.Element"/>.</summary>
    public void Bind(string name, Expression span) => spans[name] = span;

    /// <summary>Where a leaf comes from; null for a node that is computed here.</summary>
    public Expression? SourceOf(Node node) =>
        sources.TryGetValue(node.Op, out Func<Node, Expression?>? source) ? source(node) : null;

    public void Add(params IEnumerable<Statement> more) => statements.AddRange(more);

    /// <summary>Of checks with one condition, as a table's many lookups have, only the first can throw.</summary>
    public void ThrowIfAny(IEnumerable<Check> checks) =>
        Add(checks.GroupBy(check => check.Failed).Select(same => new ThrowIf(same.Key, same.First().Fault)));

    /// <summary>Writes the entries of a matrix that are not zero to a span, row after row.</summary>
    public void AssignNonZeros(Expression span, Matrix matrix, Func<int, int, string>? remark = null)
    {
        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int column = 0; column < matrix.Columns; column++)
            {
                if (!matrix[row, column].IsZero)
                {
                    Add(
                        new Assign(
                            span[row * matrix.Columns + column],
                            matrix[row, column],
                            remark?.Invoke(row, column)
                        )
                    );
                }
            }
        }
    }

    public void AssignAll(Expression span, IEnumerable<Node> values) =>
        Add(values.Select((value, i) => new Assign(span[i], value)));

    private Variable Keep(Variable variable)
    {
        variables.Add(variable);
        return variable;
    }
}
