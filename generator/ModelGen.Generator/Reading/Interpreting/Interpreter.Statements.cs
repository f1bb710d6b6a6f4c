using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

internal sealed partial class Interpreter
{
    private Value? Execute(IEnumerable<IOperation?> statements)
    {
        foreach (IOperation? statement in statements)
        {
            Execute(statement);
        }

        return null;
    }

    private Value? Execute(IOperation? statement)
    {
        if (statement is not null && state is not null)
        {
            IOperation? outer = Enter(statement);
            Attempt(() =>
            {
                ExecuteStatement(statement);
                return null;
            });
            Leave(outer);
        }

        return null;
    }

    private void ExecuteStatement(IOperation statement)
    {
        switch (statement)
        {
            case IBlockOperation block:
                Execute(block.Operations);
                break;
            case IMethodBodyBaseOperation body:
                Execute([(body as IConstructorBodyOperation)?.Initializer, body.BlockBody ?? body.ExpressionBody]);
                break;
            case IVariableDeclarationGroupOperation group:
                foreach (
                    IVariableDeclaratorOperation variable in group.Declarations.SelectMany(declaration =>
                        declaration.Declarators
                    )
                )
                {
                    Declare(variable.Symbol, variable.GetVariableInitializer()?.Value);
                }

                break;
            case IExpressionStatementOperation expression:
                Discard(expression.Operation);
                break;
            case IConditionalOperation conditional:
                Branch(
                    Number(conditional.Condition),
                    () => Execute(conditional.WhenTrue),
                    () => Execute(conditional.WhenFalse)
                );
                break;
            case IReturnOperation { Kind: OperationKind.Return } result:
                if (result.ReturnedValue is not null)
                {
                    Write(frame.Result, Evaluate(result.ReturnedValue));
                }

                Jump(frame);
                break;
            case IBranchOperation { BranchKind: BranchKind.Break or BranchKind.Continue } branch:
                Jump((frame, branch.Target));
                break;
            case IThrowOperation thrown:
                Throw($"reaches '{thrown.Syntax.Excerpt().Replace("thrownew", "throw new ").TrimEnd(';')}'");
                break;
            case ISwitchOperation choice:
                ExecuteSwitch(choice);
                break;
            case ILoopOperation loop:
                ExecuteLoop(loop, (frame, loop.ExitLabel), PartsOf(loop));
                break;
            case ILocalFunctionOperation or IEmptyOperation:
                break;
            case IInvalidOperation:
                throw Broken();
            case IBranchOperation or ILabeledOperation:
                throw Unsupported("goto", "Use if, switch, break or continue");
            case ITryOperation:
                throw Unsupported("try", "Test for the condition with if");
            default:
                throw Unsupported(
                    $"a '{statement.Syntax.GetFirstToken().Text}' statement",
                    "Do that outside the model, and pass in the result as an input or a parameter"
                );
        }
    }

    private Place Declare(ILocalSymbol local, IOperation? initializer = null)
    {
        // The variable of an earlier pass through a loop is out of scope, and would only slow down joins.
        if (frame.Variables.TryGetValue(local, out Place? earlier) && earlier is Cell stale && !local.IsRef)
        {
            state = State with { Values = State.Values.Remove(stale) };
        }

        return frame.Variables[local] =
            local.IsRef && initializer is not null
                ? Locate(initializer)
                : NewCell(Resolve(local.Type), initializer is null ? null : Evaluate(initializer), local.Name, local);
    }

    private void Throw(string what)
    {
        FailIf(graph.True, what);
        Jump(Thrown);
    }

    private void ExecuteSwitch(ISwitchOperation choice)
    {
        Value subject = Evaluate(choice.Value);
        int firstJump = jumps.Count;
        ISwitchCaseOperation? fallback = choice.Cases.FirstOrDefault(section =>
            section.Clauses.Any(clause => clause.CaseKind == CaseKind.Default)
        );

        // No section falls through, so each is an if that ends in a jump.
        foreach (ISwitchCaseOperation section in choice.Cases.TakeWhile(_ => state is not null))
        {
            Node matches = section.Clauses.Aggregate(graph.False, (earlier, clause) =>
                OrElse(earlier, () => clause switch
                    {
                        ISingleValueCaseClauseOperation single => AreEqual(
                            subject,
                            Evaluate(single.Value),
                            TypeOf(choice.Value)
                        ),
                        IPatternCaseClauseOperation pattern => Matches(subject, pattern.Pattern, pattern.Guard),
                        _ => graph.False,
                    })
            );
            Branch(matches, () => Execute(section.Body), () => null);
        }

        Execute(fallback?.Body ?? []);
        Land((frame, choice.ExitLabel), firstJump);
    }
}
