using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

internal sealed partial class Interpreter
{
    private Value? EvaluateArms(Value subject, ISwitchExpressionOperation choice, int index)
    {
        if (index == choice.Arms.Length)
        {
            Throw($"has no arm for the value of '{choice.Value.Syntax.Excerpt()}'");
            return null;
        }

        ISwitchExpressionArmOperation arm = choice.Arms[index];
        IOperation? outer = Enter(choice);
        Value? value = Branch(
            Matches(subject, arm.Pattern, arm.Guard),
            () => Evaluate(arm.Value),
            () => EvaluateArms(subject, choice, index + 1)
        );
        Leave(outer);
        return value;
    }

    private Node Matches(Value subject, IPatternOperation pattern, IOperation? guard)
    {
        IOperation? outer = Enter(pattern);
        Node matches = MatchesPattern(subject, pattern, Resolve(pattern.InputType));
        Leave(outer);
        return guard is null ? matches : AndAlso(matches, () => Number(guard));
    }

    private Node MatchesPattern(Value subject, IPatternOperation pattern, ITypeSymbol type)
    {
        switch (pattern)
        {
            case IDiscardPatternOperation:
                return graph.True;
            case INegatedPatternOperation negated:
                return !Matches(subject, negated.Pattern, null);
            case IBinaryPatternOperation { OperatorKind: BinaryOperatorKind.Or } either:
                return OrElse(Matches(subject, either.LeftPattern, null), () =>
                    Matches(subject, either.RightPattern, null)
                );
            case IBinaryPatternOperation both:
                return AndAlso(Matches(subject, both.LeftPattern, null), () =>
                    Matches(
                        both.RightPattern.InputType.IsNullable() ? subject : Unwrap(subject, type).Value,
                        both.RightPattern,
                        null
                    )
                );
            case IConstantPatternOperation { Value.ConstantValue: { HasValue: true, Value: null } }
            or IConstantPatternOperation
            {
                Value: IConversionOperation { Operand.ConstantValue: { HasValue: true, Value: null } }
            }:
                return IsNull(subject, type);
            case IDeclarationPatternOperation { MatchesNull: true } anything:
                Bind(anything.DeclaredSymbol, subject);
                return graph.True;
            default:
                (Value inner, ITypeSymbol innerType) = Unwrap(subject, type);
                return Resolve(pattern.NarrowedType).Is(innerType)
                    ? AndAlso(!IsNull(subject, type), () => MatchesValue(inner, pattern, innerType))
                    : throw Unsupported("a test of an object's type", "Use an enum, or a virtual member");
        }
    }

    private Node MatchesValue(Value subject, IPatternOperation pattern, ITypeSymbol type)
    {
        switch (pattern)
        {
            case IConstantPatternOperation constant:
                Node expected = Number(constant.Value);
                return expected.IsConstant && double.IsNaN(expected.Value)
                    ? Op.IsNaN.Of(NodeOf(subject))
                    : SameScalar(NodeOf(subject), expected);
            case IRelationalPatternOperation relation:
                return NodeOf(
                    Combine(
                        relation.OperatorKind,
                        null,
                        subject,
                        Evaluate(relation.Value),
                        type,
                        type,
                        access.Compilation.GetSpecialType(SpecialType.System_Boolean),
                        false
                    )
                );
            case ITypePatternOperation or IDeclarationPatternOperation:
                Bind((pattern as IDeclarationPatternOperation)?.DeclaredSymbol, subject);
                return graph.True;
            case IRecursivePatternOperation recursive:
                Bind(recursive.DeclaredSymbol, subject);
                var parts = recursive.DeconstructionSubpatterns.IsEmpty
                    ? []
                    : Split(subject, type, recursive.DeconstructionSubpatterns.Length);
                Node positional = recursive
                    .DeconstructionSubpatterns.Select((part, i) => (part, i))
                    .Aggregate(graph.True, (earlier, each) =>
                        AndAlso(earlier, () => Matches(parts[each.i].Value, each.part, null))
                    );
                return recursive.PropertySubpatterns.Aggregate(positional, (earlier, property) =>
                    AndAlso(earlier, () =>
                        Matches(
                            WithReceiver(new FixedPlace(subject), () => Evaluate(property.Member))!,
                            property.Pattern,
                            null
                        )
                    )
                );
            default:
                throw Unsupported("a list pattern", "Test the elements one by one");
        }
    }

    private void Bind(ISymbol? variable, Value value)
    {
        if (variable is ILocalSymbol local)
        {
            Write(Declare(local), value);
        }
    }
}
