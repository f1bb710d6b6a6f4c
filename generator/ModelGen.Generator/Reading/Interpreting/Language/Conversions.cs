using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>Converts values between types, by the kind of conversion that C# has between them.</summary>
internal sealed class Conversions(Interpreter interpreter) : Part(interpreter)
{
    /// <summary>What a nullable struct holds, or the default if it holds nothing. Any other value is itself.</summary>
    public static Operand ContentOf(Operand operand)
    {
        Value content = operand.Value switch
        {
            Optional optional => optional.Content,
            OneOf several when several.Options.Any(option => option.Item is not Null) => OneOf.Of(
                several.Options.Where(option => option.Item is not Null)
            ),
            _ => operand.Value,
        };
        return new Operand(content, operand.Type.NullableContent());
    }

    public ITypeSymbol NullableOf(ITypeSymbol type) =>
        type.IsValueType && !type.IsNullable()
            ? ((INamedTypeSymbol)Special(SpecialType.System_Nullable_T)).Construct(type)
            : type;

    /// <summary>Applies a function to what a nullable struct holds, if it holds anything.</summary>
    public Value Lift(Operand operand, ITypeSymbol type, Func<Operand, ITypeSymbol, Value> function)
    {
        Value Apply()
        {
            Value result = function(ContentOf(operand), type.NullableContent());
            return type.IsNullable() ? new Optional(Graph.True, result) : result;
        }

        return Flow.Either(!Host.IsNull(operand.Value), Apply, () => Store.DefaultOf(type));
    }

    public Value? Convert(IConversionOperation conversion)
    {
        IOperation operand = conversion.Operand;
        ITypeSymbol to = TypeOf(conversion);
        if (!conversion.Conversion.Exists)
        {
            throw Cursor.NotModelled();
        }

        if (operand is IThrowOperation || operand.Type is null)
        {
            return conversion.OperatorMethod is null ? OfTypeless(operand, to) : throw Cursor.NotModelled();
        }

        if (conversion.GetConversion().IsInlineArray)
        {
            return Tables.ViewOfInlineArray(Variables.Locate(operand), TypeOf(operand));
        }

        Operand source = Expressions.OperandOf(operand);
        if (conversion.IsTryCast)
        {
            Optional narrowed = TypeTests.Narrow(source, to.NullableContent());
            return to.IsNullable() ? narrowed : Store.Choose(narrowed.HasValue, narrowed.Content, Null.Instance);
        }

        if (conversion.OperatorMethod is { } method && !method.ContainingType.IsSpan())
        {
            ITypeSymbol? implementer = conversion.ConstrainedToType is { } type ? Scopes.Types.Resolve(type) : null;
            return ByOperator(
                source,
                to,
                new Call(Scopes.Types.ResolveMember(method), null, []) { Through = implementer },
                conversion.IsChecked
            );
        }

        return Convert(source.Value, source.Type, to, conversion.IsChecked);
    }

    public Value Convert(Value value, ITypeSymbol from, ITypeSymbol to, bool isChecked = false)
    {
        if (from.Is(to))
        {
            return value;
        }

        if (from.IsNumber() && to.IsNumber())
        {
            return new Scalar(Numbers.Convert(NodeOf(value), from, to, isChecked));
        }

        if ((from.IsNumber() || from.IsWide()) && (to.IsNumber() || to.IsWide()))
        {
            return Longs.Convert(value, from, to, isChecked);
        }

        var source = new Operand(value, from);
        return Access.Compilation.ClassifyConversion(from, to) switch
        {
            _ when from.IsTupleType && to.IsTupleType => OfTuple(source, to, isChecked),
            { IsIdentity: true } or { IsReference: true, IsImplicit: true } => value,
            _ when to.IsSpan() && (from.IsSpan() || from is IArrayTypeSymbol) => Tables.AsSpan(source, to),
            { IsUserDefined: true, MethodSymbol: { } method } => ByOperator(
                source,
                to,
                new Call(method, null, []),
                isChecked
            ),
            { IsNullable: true } => OfNullable(source, to, isChecked),
            { IsBoxing: true } when from.IsValueType => Lift(source, to, (content, _) => Boxed(content)),
            { IsBoxing: true } => value,
            { IsReference: true } or { IsUnboxing: true } => TypeTests.Cast(source, to),
            { IsNumeric: true } or { IsEnumeration: true } or { IsSpan: true } or { IsIntPtr: true } => AtRunTime(
                source,
                to,
                isChecked
            ),
            _ => throw Cursor.NotModelled(),
        };
    }

    public Box Boxed(Operand operand) =>
        new(operand.Type, Store.NewCell(operand.Type, operand.Value), Store.TakeSerial());

    private Value? OfTypeless(IOperation operand, ITypeSymbol to) =>
        operand switch
        {
            { ConstantValue.HasValue: true } or IDefaultValueOperation => Store.DefaultOf(to),
            ITupleOperation tuple when to.IsTupleType => Objects.Tuple(tuple, to),
            IThrowOperation => Evaluate(operand),
            _ => throw Cursor.NotModelled(),
        };

    private Compound OfTuple(Operand source, ITypeSymbol to, bool isChecked)
    {
        Layout target = Access.LayoutOf(to)!;
        Operand[] elements = Assignments.Split(source, method: null);
        return new Compound(
            target,
            [.. elements.Select((each, i) => Convert(each.Value, each.Type, target.Members[i].Type, isChecked))]
        );
    }

    private Value OfNullable(Operand source, ITypeSymbol to, bool isChecked)
    {
        Value OfContent(Operand content, ITypeSymbol type) => Convert(content.Value, content.Type, type, isChecked);
        if (to.IsNullable())
        {
            return Lift(source, to, OfContent);
        }

        Faults.FailIf(Host.IsNull(source.Value), $"reads '{Cursor.Excerpt}', which has no value");
        return OfContent(ContentOf(source), to);
    }

    private Value ByOperator(Operand source, ITypeSymbol to, Call call, bool isChecked)
    {
        ITypeSymbol takes = call.Method.Parameters[0].Type;
        Value Apply(Operand operand)
        {
            Value argument = Convert(operand.Value, operand.Type, takes, isChecked);
            Value result = Flow.Continuing(Calls.Make(call with { Arguments = [new FixedPlace(argument)] }));
            return Convert(result, call.Method.ReturnType, to, isChecked);
        }

        bool isLifted =
            source.Type.IsNullable()
            && takes.IsValueType
            && !takes.IsNullable()
            && (to.IsNullable() || !to.IsValueType);
        return isLifted
            ? Flow.Either(!Host.IsNull(source.Value), () => Apply(ContentOf(source)), () => Store.DefaultOf(to))
            : Apply(source);
    }

    // To or from decimal, a native integer or a string's span. Truncating first tells derivatives that an integer is
    // flat.
    private Value AtRunTime(Operand source, ITypeSymbol to, bool isChecked)
    {
        if (source.Type.IsFloating() && to.IsNativeIntegerType)
        {
            source = source with { Value = new Scalar(Op.Truncate.Of(NodeOf(source.Value))) };
        }

        return Operators.AtRunTime(isChecked, code => $"({to.FullName()})({code[0]})", to, source);
    }
}
