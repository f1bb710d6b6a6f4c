using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>A value and its static type.</summary>
internal readonly record struct Operand(Value Value, ITypeSymbol Type);

/// <summary>
/// Values that exist only at run time, and the C# that generated code runs to get at them or to make them.
/// </summary>
internal sealed class Host(Interpreter interpreter) : Part(interpreter)
{
    public static Detail DetailOf(ITypeSymbol type, string code) =>
        type switch
        {
            _ when type.IsNumber() => new Detail(Sort.Real, Text: type.ToDouble(code)),
            _ when type.IsBoolean() => new Detail(Sort.Boolean, Text: code),
            _ => new Detail(Sort.Object, Text: code, TypeName: (type.IsRefLikeType ? "*" : "") + type.FullName()),
        };

    /// <summary>The name of the input that a value is, if it is one.</summary>
    public static string? InputName(Node? node) => node?.Op == Op.Input ? node.Detail.Text.Unescaped() : null;

    /// <summary>The value of a node, taken apart if values of its type always are.</summary>
    public Value Wrap(Node node, ITypeSymbol type)
    {
        if (node.Sort != Sort.Object)
        {
            return new Scalar(node);
        }

        Node Part(string code, ITypeSymbol part) => NodeOf(Run(code, part, node));
        Position End(string code) => (Position)Run(code, type.PropertyType("Start"), node);
        var whole = new Opaque(node, type);
        return type switch
        {
            _ when type.IsWide() => new Wide(
                Part("unchecked((int)((long){1} >> 32))", Int32),
                Part("unchecked((uint){1})", Int32)
            ),
            _ when type.IsNullable() => new Optional(
                Part("{1}.HasValue", Boolean),
                Run("{1}.GetValueOrDefault()", type.NullableContent(), node)
            ),
            _ when type.IsIndex() => new Position(Part("{1}.Value", Int32), Part("{1}.IsFromEnd", Boolean)),
            _ when type.IsRange() => new Extent(End("{1}.Start"), End("{1}.End")),
            _ when ShapeReader.IsPlain(Access, type) => Store.Open(whole, Access.LayoutOf(type)!),
            _ => whole,
        };
    }

    /// <summary>Runs C# that cannot throw. It needs no guard, and so can be done once for all particles.</summary>
    /// <param name="code">A template, in which {1}, {2}, … are the arguments.</param>
    /// <param name="type">Its type.</param>
    /// <param name="args">The arguments.</param>
    public Value Run(string code, ITypeSymbol type, params Node[] args) =>
        Result(External(code, type, Graph.True, args), type);

    /// <summary>Runs C# on values that are first turned back into their own types.</summary>
    public Value Run(Func<string[], string> code, ITypeSymbol type, Node guard, params Operand[] operands) =>
        Result(External(code, type, guard, operands), type);

    public Node External(Func<string[], string> code, ITypeSymbol type, Node guard, params Operand[] operands)
    {
        List<Node> args = [];
        string[] spelled = [.. operands.Select(operand => Spell(operand.Value, operand.Type, args))];
        return External(code(spelled), type, guard, [.. args]);
    }

    /// <summary>
    /// The value of external code. Flooring a whole number changes nothing, but tells derivatives that it is flat.
    /// </summary>
    public Value Result(Node external, ITypeSymbol type)
    {
        bool mayVary = type.IsWhole() && DependsOnNumber(external);
        return Wrap(mayVary ? Op.Floor.Of(external) : external, type);
    }

    /// <summary>One node that holds a whole value at run time, with exactly this type.</summary>
    public Node Whole(Value value, ITypeSymbol type) =>
        value is Opaque opaque && opaque.Type.Is(type)
            ? opaque.Node
            : External(code => code[0], type, Graph.True, new Operand(value, type));

    public Node IsNull(Value value)
    {
        Node OfOne(Reference reference) =>
            reference switch
            {
                Null => Graph.True,
                Opaque { Type.IsValueType: false, Node: var node } when node.Op != Op.Model => NodeOf(
                    Run("({1} is null)", Boolean, node)
                ),
                _ => Graph.False,
            };
        return value switch
        {
            Optional optional => !optional.HasValue,
            Scalar or Aggregate => Graph.False,
            _ => Graph.Any(Store.OptionsOf(value).Select(option => option.When & OfOne(option.Item))),
        };
    }

    /// <summary>Notes that the method fails if a value is null, and gives whether it is.</summary>
    public Node FailIfNull(Value value)
    {
        Node isNull = IsNull(value);
        if (!isNull.IsFalse)
        {
            // All uses of one object share a flag. One that a loop picks is a new node at each reading, so it cannot.
            bool isSameAtEachReading = !Loops.IsInside || !Walk.Find(Op.Carried, isNull).Any();
            string? input = InputName((value as Opaque)?.Node);
            string? name = (value as Opaque)?.Node.Name ?? input;
            string what = $"uses {(name is null ? "an object" : $"'{name}'")}, which is null";
            Faults.FailIf(isNull, new Failure(what) { Argument = input, Site = isSameAtEachReading ? isNull : null });
        }

        return isNull;
    }

    public Value MemberOf(Reference owner, Layout layout, int index)
    {
        Member member = layout.Members[index];
        string code = Access.Read(layout, index, "{1}") ?? throw Cursor.Unreachable(member.Symbol);
        return Run(code, member.Type, (owner as Opaque ?? throw Cursor.NotModelled()).Node);
    }

    /// <summary>
    /// Reads a field, an automatic property or a primary constructor's parameter. A null owner gives the default.
    /// </summary>
    /// <param name="member">What to read.</param>
    /// <param name="type">Its type.</param>
    /// <param name="owner">Null if it is static.</param>
    public FixedPlace Field(ISymbol member, ITypeSymbol type, Opaque? owner)
    {
        string name = member.WrittenName();
        if (type.IsNoise())
        {
            throw Cursor.Error(Rules.Uncontrolled, $"the Noise in '{name}'", "Draw from the Noise parameter");
        }

        string code = Access.Read(member, owner is null ? null : "{1}", owner?.Type)
            ?? throw Cursor.Unreachable(member);
        if (owner is not null && !IsNull(owner).IsFalse)
        {
            code = $"({{1}} is null ? default({type.FullName()}) : {code})";
        }

        Value value = Run(code, type, owner is null ? [] : [owner.Node]);
        return new FixedPlace(Store.Named(value, name), name);
    }

    private static bool DependsOnNumber(Node external)
    {
        HashSet<Node> arguments = Walk.Reach(external.Args, arg => arg.Sort == Sort.Object ? arg.Args : []);
        return arguments.Any(arg => arg.Sort == Sort.Real && !arg.IsConstant);
    }

    private static string Hole(Node node, List<Node> args)
    {
        args.Add(node);
        return Template.Hole(args.Count);
    }

    private Node External(string code, ITypeSymbol type, Node guard, Node[] args) =>
        Access.CanName(type) ? Graph.External(DetailOf(type, code), guard, args) : throw Cursor.Unreachable(type);

    // The result has exactly the given type, so that overload resolution finds the member that the user's call did.
    private string Spell(Value value, ITypeSymbol type, List<Node> args)
    {
        string name = type.FullName();
        string Part(Value part, ITypeSymbol partType) => Spell(part, partType, args);
        if (value is not Opaque && !Access.CanName(type))
        {
            throw Cursor.Unreachable(type);
        }

        return value switch
        {
            Scalar { Node: { Sort: Sort.Real } node } => type.FromDouble(Hole(node, args)),
            Scalar flag => Hole(flag.Node, args),
            Opaque same when same.Type.Is(type) => Hole(same.Node, args),
            Opaque other => Access.CanName(type)
                ? $"(({name}){Hole(other.Node, args)})"
                : throw Cursor.Unreachable(type),
            Null => $"default({name})",
            Wide wide => $"unchecked(({name})((long){Hole(wide.High, args)} << 32 | (long){Hole(wide.Low, args)}))",
            Optional maybe =>
                $"({Hole(maybe.HasValue, args)} ? ({name}){Part(maybe.Content, type.NullableContent())} : null)",
            Position index => $"new {name}({Part(index.Parts[0], Int32)}, {Hole(index.IsFromEnd, args)})",
            Extent range =>
                $"new {name}({string.Join(", ", range.Parts.Select(end => Part(end, type.PropertyType("Start"))))})",
            Compound compound => SpellStruct(compound, type, args),
            OneOf several => SpellChoice(several.Options, type, args),
            View view when Tables.SpanOf(view.Table, type) is { } span => Part(span, type),
            Reference { AsOpaque: { } remake } when remake() is { } remade => Part(remade, type),
            LocalArray or View when type.PlainName() == "System.ReadOnlySpan" => SpellElements(value, type, args),
            _ => throw CannotPass(value),
        };
    }

    private string SpellStruct(Compound compound, ITypeSymbol type, List<Node> args)
    {
        Layout layout = Access.LayoutOf(type) ?? compound.Layout;
        string[] members = [.. compound.Parts.Select((member, i) => Spell(member, layout.Members[i].Type, args))];
        return Access.Build(layout, members) ?? throw Cursor.Unreachable(layout.Type);
    }

    private string SpellChoice(Option<Reference>[] options, ITypeSymbol type, List<Node> args)
    {
        string text = Spell(options[options.Length - 1].Item, type, args);
        for (int i = options.Length - 2; i >= 0; i--)
        {
            text = $"({Hole(options[i].When, args)} ? {Spell(options[i].Item, type, args)} : {text})";
        }

        return text;
    }

    private string SpellElements(Value value, ITypeSymbol type, List<Node> args)
    {
        Table table = Tables.Of(value, type);
        IEnumerable<string> elements = Tables
            .Elements(table)
            .Select(each => Spell(Store.Read(each), table.ElementType, args));
        return $"(({type.FullName()})[{string.Join(", ", elements)}])";
    }

    private ModelException CannotPass(Value value)
    {
        (string what, string instead) = value switch
        {
            NoiseSource => ("the Noise", "Draw first, and pass in the result"),
            Closure or Query => ("a lambda", "Use a loop"),
            LocalArray or View => ("a local array", "Pass it as a ReadOnlySpan, or write that call as a loop"),
            Box box => ($"a boxed '{box.Type.ShortName()}', which would allocate,", "Pass the value as its own type"),
            _ => ("an object that the method has made", "Make it a struct, or pass its fields"),
        };
        return Cursor.Unsupported($"{what} as an argument of a call that the compiler cannot see into", instead);
    }
}
