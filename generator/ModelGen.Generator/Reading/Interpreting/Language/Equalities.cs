using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// The kinds of equality that the C# compiler writes itself: of references, of tuples and of records.
/// </summary>
internal sealed class Equalities(Interpreter interpreter) : Part(interpreter)
{
    public Node AreOneObject(Value a, Value b) => OverPairs(a, b, AreOne);

    public Scalar OfTuples(ITupleBinaryOperation tuples)
    {
        Operand left = Expressions.OperandOf(tuples.LeftOperand);
        Operand right = Expressions.OperandOf(tuples.RightOperand);
        return new Operator(tuples.OperatorKind).Given(ByOperator(left, right));
    }

    /// <summary>
    /// A record's own <c>Equals</c> as the compiler writes it; null if that is better left to run time.
    /// </summary>
    public Node? OfRecords(Value a, Value b, INamedTypeSymbol type)
    {
        if (type.IsValueType)
        {
            return Access.LayoutOf(type) is { } layout ? OfMembers(a, b, layout) : null;
        }

        bool hasLocal = Store.OptionsOf(a).Concat(Store.OptionsOf(b)).Any(option => option.Item is LocalObject);
        return hasLocal ? OverPairs(a, b, OfLocalRecords) : null;
    }

    private static IMethodSymbol? TypedEquals(ITypeSymbol type)
    {
        bool IsOwn(INamedTypeSymbol contract) =>
            contract.PlainName() == "System.IEquatable" && contract.TypeArguments[0].Is(type);
        ISymbol? declared = type.AllInterfaces.FirstOrDefault(IsOwn)?.GetMembers(nameof(Equals)).FirstOrDefault();
        return declared is null ? null : type.FindImplementationForInterfaceMember(declared) as IMethodSymbol;
    }

    private Node OverPairs(Value a, Value b, Func<Reference, Reference, Node> compare) =>
        Graph.Any(
            from first in Store.OptionsOf(a)
            from second in Store.OptionsOf(b)
            select Flow.AndAlso(first.When & second.When, () => compare(first.Item, second.Item))
        );

    private Node AreOne(Reference a, Reference b) =>
        (a, b) switch
        {
            (Null, _) or (_, Null) => Host.IsNull(a) & Host.IsNull(b),
            (Opaque x, Opaque y) => NodeOf(Host.Run("((object){1} == (object){2})", Boolean, x.Node, y.Node)),
            _ when HasIdentity(a) && HasIdentity(b) => Graph.Constant(a == b),
            _ => throw Cursor.Unsupported(
                $"a comparison of references in '{Cursor.Excerpt}'",
                "Compare their contents, or keep a flag"
            ),
        };

    // .NET shares some empty arrays, delegates and queries, and makes others anew.
    private static bool HasIdentity(Reference reference) =>
        reference is Opaque or Allocation { IsCopied: false } and not LocalArray { Cells.Length: 0 };

    private Node ByOperator(Operand left, Operand right)
    {
        if (Access.LayoutOf(left.Type) is { Type.IsTupleType: true } && right.Type.IsTupleType)
        {
            IEnumerable<(Operand A, Operand B)> pairs = Assignments
                .Split(left, null)
                .Zip(Assignments.Split(right, null), (a, b) => (a, b));
            return pairs.Aggregate(Graph.True, (earlier, pair) =>
                Flow.AndAlso(earlier, () => ByOperator(pair.A, pair.B))
            );
        }

        // The C# compiler does not say which operator it chose, so only the plain cases are taken.
        ITypeSymbol type = left.Type.NullableContent();
        bool isBuiltIn =
            type.IsNumber() || type.IsBoolean() || type.IsWide() || type.SpecialType == SpecialType.System_String;
        IMethodSymbol[] declared =
        [
            .. type.GetMembers(WellKnownMemberNames.EqualityOperatorName).OfType<IMethodSymbol>(),
        ];
        bool isPlain = isBuiltIn || (type.IsRecord && declared.Length == 1);
        if (!isPlain || !Access.AreSame(left.Type, right.Type))
        {
            throw Cursor.Unsupported(
                $"== on tuples that hold a '{left.Type.ShortName()}'",
                "Compare the elements one by one"
            );
        }

        var op = new Operator(BinaryOperatorKind.Equals)
        {
            Method = isBuiltIn ? null : declared[0],
            IsLifted = left.Type.IsNullable(),
        };
        return NodeOf(Operators.Apply(op, left, right, Boolean));
    }

    private Node OfMembers(Value a, Value b, Layout layout)
    {
        Node OfMember(int i) =>
            ByDefault(Store.MemberOf(a, layout, i), Store.MemberOf(b, layout, i), layout.Members[i].Type);
        return Enumerable
            .Range(0, layout.Members.Length)
            .Aggregate(Graph.True, (earlier, i) => Flow.AndAlso(earlier, () => OfMember(i)));
    }

    private Node OfLocalRecords(Reference a, Reference b)
    {
        if (a is Null || b is Null)
        {
            return AreOne(a, b);
        }

        static bool IsCompilers(INamedTypeSymbol type) =>
            !type.IsRecord || TypedEquals(type)?.IsImplicitlyDeclared == true;
        if (a is not LocalObject x || b is not LocalObject y || !((INamedTypeSymbol)x.Type).Ancestry().All(IsCompilers))
        {
            throw Cursor.Unsupported(
                $"the equality of records in '{Cursor.Excerpt}'",
                "Compare their members one by one"
            );
        }

        if (x == y || !x.Type.Is(y.Type))
        {
            return Graph.Constant(x == y);
        }

        Node OfField(int i) => ByDefault(Store.Read(x.Cells[i]), Store.Read(y.Cells[i]), x.Fields[i].Type);
        return Enumerable
            .Range(0, x.Cells.Length)
            .Aggregate(Graph.True, (earlier, i) => Flow.AndAlso(earlier, () => OfField(i)));
    }

    // As EqualityComparer<T>.Default, for which NaN equals itself.
    private Node ByDefault(Value a, Value b, ITypeSymbol type)
    {
        using Cursor.Visit visit = Cursor.At(Cursor.Operation);
        return (a, b) switch
        {
            (Scalar x, Scalar y) when type.IsFloating() => x.Node.EqualTo(y.Node)
                | (Op.IsNaN.Of(x.Node) & Op.IsNaN.Of(y.Node)),
            (Scalar x, Scalar y) => Numbers.AreEqual(x.Node, y.Node),
            (Wide x, Wide y) => Longs.AreEqual(x, y),
            (Optional x, Optional y) => Flow.AndAlso(Numbers.AreEqual(x.HasValue, y.HasValue), () =>
                Flow.OrElse(!x.HasValue, () => ByDefault(x.Content, y.Content, type.NullableContent()))
            ),
            _ when type is IArrayTypeSymbol => AreOneObject(a, b),
            _ when type.IsTupleType => OfMembers(a, b, Access.LayoutOf(type)!),
            _ when type is INamedTypeSymbol { IsRecord: true, IsValueType: false } record
                    && OfRecords(a, b, record) is { } local => local,
            _ when type.IsValueType && TypedEquals(type) is { } equals => NodeOf(
                Calls.Make(new Call(equals, Store.NewCell(type, a), [new FixedPlace(b)]) { Through = type })
            ),
            _ => AtRunTime(a, b, type),
        };
    }

    private Node AtRunTime(Value a, Value b, ITypeSymbol type)
    {
        string comparer = $"global::System.Collections.Generic.EqualityComparer<{type.FullName()}>.Default";
        Operand[] operands = [new(a, type), new(b, type)];
        return NodeOf(Host.Run(parts => $"{comparer}.Equals({parts[0]}, {parts[1]})", Boolean, Flow.Guard, operands));
    }
}
