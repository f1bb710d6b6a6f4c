using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>Reads patterns and switch expressions.</summary>
internal sealed class Patterns(Interpreter interpreter) : Part(interpreter)
{
    public Value? Switch(ISwitchExpressionOperation choice)
    {
        Operand subject = Expressions.OperandOf(choice.Value);
        using Scopes.Exit exit = Scopes.Enter(choice.Arms.SelectMany(arm => arm.Locals));
        return Arms(subject, choice, first: 0);
    }

    public Node Matches(Operand subject, IPatternOperation pattern, IOperation? guard = null)
    {
        Node matches;
        using (Cursor.At(pattern))
        {
            matches = Test(subject, pattern);
        }

        return guard is null ? matches : Flow.AndAlso(matches, () => NodeOf(guard));
    }

    /// <summary>Whether a value equals a constant, as a pattern or a case label asks: NaN equals itself.</summary>
    public Node IsConstant(Operand subject, IOperation constant)
    {
        if (Operators.IsNullLiteral(constant))
        {
            return Host.IsNull(subject.Value);
        }

        // The C# compiler may have boxed the constant, to compare it with an object.
        while (constant is IConversionOperation { ConstantValue.HasValue: false, Type.IsValueType: false } boxing)
        {
            constant = boxing.Operand;
        }

        Operand expected = Conversions.ContentOf(Expressions.OperandOf(constant));
        if (subject.Type.IsSpan())
        {
            throw Cursor.Unsupported("a string pattern on a span", "Use an enum");
        }

        bool isNaN = expected.Value is Scalar { Node.IsConstant: true } number && double.IsNaN(number.Node.Value);
        return IfIs(subject, expected.Type, value =>
            isNaN ? Op.IsNaN.Of(NodeOf(value.Value)) : Compare(BinaryOperatorKind.Equals, value, expected)
        );
    }

    private Value? Arms(Operand subject, ISwitchExpressionOperation choice, int first)
    {
        using Cursor.Visit visit = Cursor.At(choice);
        if (first == choice.Arms.Length)
        {
            Faults.Throw($"has no arm for the value of '{choice.Value.Syntax.Excerpt()}'");
            return null;
        }

        ISwitchExpressionArmOperation arm = choice.Arms[first];
        return Flow.Branch(
            Matches(subject, arm.Pattern, arm.Guard),
            () => Evaluate(arm.Value),
            () => Arms(subject, choice, first + 1)
        );
    }

    private Node Test(Operand subject, IPatternOperation pattern) =>
        pattern switch
        {
            IDiscardPatternOperation => Graph.True,
            INegatedPatternOperation negated => !Matches(subject, negated.Pattern),
            IBinaryPatternOperation { OperatorKind: BinaryOperatorKind.Or } either => Flow.OrElse(
                Matches(subject, either.LeftPattern),
                () => Matches(subject, either.RightPattern)
            ),
            IBinaryPatternOperation both => Flow.AndAlso(Matches(subject, both.LeftPattern), () =>
                Matches(Narrowed(subject, both.RightPattern.InputType), both.RightPattern)
            ),
            IConstantPatternOperation constant => IsConstant(subject, constant.Value),
            IRelationalPatternOperation relation => Relation(subject, relation),
            IDeclarationPatternOperation { MatchesNull: true } anything => Bind(anything.DeclaredSymbol, subject),
            IDeclarationPatternOperation { MatchedType: { } type } declaration => IfIs(subject, type, value =>
                Bind(declaration.DeclaredSymbol, value)
            ),
            ITypePatternOperation test => IfIs(subject, test.MatchedType, _ => Graph.True),
            IRecursivePatternOperation recursive => IfIs(subject, recursive.MatchedType, value =>
                Parts(value, recursive)
            ),
            IListPatternOperation list => Flow.AndAlso(!Host.IsNull(subject.Value), () => Elements(subject, list)),
            _ => throw Cursor.NotModelled(),
        };

    // The right side of an 'and' sees the value as the type that the left side has proved.
    private Operand Narrowed(Operand subject, ITypeSymbol proved)
    {
        ITypeSymbol type = Scopes.Types.Resolve(proved);
        return type.Is(subject.Type) ? subject : new Operand(TypeTests.Narrow(subject, type).Content, type);
    }

    private Node IfIs(Operand subject, ITypeSymbol written, Func<Operand, Node> test)
    {
        ITypeSymbol type = Scopes.Types.Resolve(written).NullableContent();
        Optional narrowed = TypeTests.Narrow(subject, type);
        return Flow.AndAlso(narrowed.HasValue, () => test(new Operand(narrowed.Content, type)));
    }

    private Node Compare(BinaryOperatorKind kind, Operand left, Operand right) =>
        NodeOf(Operators.Apply(new Operator(kind), left, right, Boolean));

    private Node Relation(Operand subject, IRelationalPatternOperation relation)
    {
        Operand bound = Conversions.ContentOf(Expressions.OperandOf(relation.Value));
        return IfIs(subject, bound.Type, value => Compare(relation.OperatorKind, value, bound));
    }

    private Node Parts(Operand subject, IRecursivePatternOperation pattern)
    {
        Node matches = Bind(pattern.DeclaredSymbol, subject);
        if (!pattern.DeconstructionSubpatterns.IsEmpty)
        {
            Operand[] parts = Assignments.Split(subject, pattern.DeconstructSymbol as IMethodSymbol);
            foreach (
                (IPatternOperation part, Operand value) in pattern.DeconstructionSubpatterns.Zip(parts, (a, b) =>
                    (a, b)
                )
            )
            {
                matches = Flow.AndAlso(matches, () => Matches(value, part));
            }
        }

        foreach (IPropertySubpatternOperation property in pattern.PropertySubpatterns)
        {
            matches = Flow.AndAlso(matches, () => Matches(MemberOf(subject, property.Member), property.Pattern));
        }

        return matches;
    }

    private Node Elements(Operand subject, IListPatternOperation list)
    {
        ISlicePatternOperation? slice = list.Patterns.OfType<ISlicePatternOperation>().FirstOrDefault();
        if (
            subject.Type.TableElement() is null
            || !Tables.CanSee(subject.Value, subject.Type)
            || slice?.Pattern is not null
        )
        {
            throw Cursor.Unsupported(
                "a list pattern that names a slice, or is not on an array, span or list",
                "Test the length and the elements one by one"
            );
        }

        Table table = Tables.Of(subject.Value, subject.Type);
        int count = list.Patterns.Length;
        int gap = slice is null ? count : list.Patterns.IndexOf(slice);
        Node fits = slice is null ? table.Count.EqualTo(count) : table.Count >= count - 1;
        Node matches = Bind(list.DeclaredSymbol, subject) & fits;
        foreach (int i in Enumerable.Range(0, count).Where(i => i != gap))
        {
            Node index = i < gap ? Graph.Constant(i) : table.Count - (count - i);
            Operand Element() => new(Store.Read(table.At(index)), table.ElementType);
            matches = Flow.AndAlso(matches, () => Matches(Element(), list.Patterns[i]));
        }

        return matches;
    }

    private Operand MemberOf(Operand subject, IOperation member)
    {
        using IDisposable scope = Variables.WithImplicit(ImplicitKind.Pattern, new FixedPlace(subject.Value));
        return Expressions.OperandOf(member);
    }

    private Node Bind(ISymbol? variable, Operand value)
    {
        if (variable is ILocalSymbol local)
        {
            Cell cell = Scopes.CellOf(local) ?? throw Cursor.NotModelled();
            Store.Write(cell, Conversions.Convert(value.Value, value.Type, cell.Type!));
        }

        return Graph.True;
    }
}
