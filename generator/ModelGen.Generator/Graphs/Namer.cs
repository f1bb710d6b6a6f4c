using ModelGen.Generator.Text;

namespace ModelGen.Generator.Graphs;

/// <summary>Says what to call a value in generated code, from what it is made of or what it goes into.</summary>
/// <param name="walk">The values that are computed together.</param>
internal sealed class Namer(Walk walk)
{
    // A longer description reads worse than a number.
    private const int LongestDescription = 28;

    private const int MostStepsToAName = 64;

    /// <summary>The wanted name, or null if nothing useful is known.</summary>
    public string? NameOf(Node node)
    {
        string? name = Given(node) ?? FromUser(node) ?? Described(node, depth: 2) ?? AsPart(node);
        return name ?? (node.Sort == Sort.Boolean ? "condition" : null);
    }

    private static string? Given(Node node) => node.Name ?? node.Hint ?? (node.Op == Op.Model ? "model" : null);

    private static string? Join(string? first, string? second) =>
        first is null || second is null ? null : first + second.Capitalized();

    // The user's own square of a distance, or a slope before its sign.
    private string? FromUser(Node node)
    {
        foreach (Node user in walk.UsersOf(node))
        {
            string? name = user.Op.Name switch
            {
                nameof(Op.Sqrt) => Join(user.Name, "Squared"),
                nameof(Op.Negate) => Join("minus", Given(user)),
                nameof(Op.WrapAngle) => Join("unwrapped", Given(user)),
                _ => null,
            };
            if (name is not null)
            {
                return name;
            }
        }

        return null;
    }

    private string? Described(Node node, int depth)
    {
        if (depth == 0 || node.Args.Length == 0)
        {
            return null;
        }

        string? Word(Node arg) => Given(arg) ?? FromUser(arg) ?? Described(arg, depth - 1);
        Node first = node.Args[0];
        Node last = node.Args[node.Args.Length - 1];
        string? description = node.Op.Name switch
        {
            nameof(Op.Multiply) when first == last => Join(Word(first), "Squared"),
            nameof(Op.Multiply) when first.IsConstant => Join("scaled", Word(last)),
            nameof(Op.Multiply) => Join(Join(Word(first), "Times"), Word(last)),
            nameof(Op.Divide) when first.Is(1) => Join("inverse", Word(last)),
            nameof(Op.Divide) => Join(Join(Word(first), "Over"), Word(last)),
            nameof(Op.Negate) => Join("minus", Word(first)),
            nameof(Op.NormalDraw) or nameof(Op.UniformDraw) => node.Op.Name,
            _ when node.Op.IsMathFunction && node.Args.Length == 1 => Join(node.Op.Name, Word(first)),
            _ => null,
        };
        return description?.Length <= LongestDescription ? description : null;
    }

    // A value whose only use leads to a named one is a part of that.
    private string? AsPart(Node node)
    {
        for (int step = 0; step < MostStepsToAName; step++)
        {
            if (walk.UsersOf(node) is not [var user])
            {
                return null;
            }

            if (Given(user) is { } whole)
            {
                return Join(whole, "Part");
            }

            node = user;
        }

        return null;
    }
}
