using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>Reads statements.</summary>
internal sealed class Statements(Interpreter interpreter) : Part(interpreter)
{
    private readonly LoopStatements loops = new(interpreter);

    public void Execute(IEnumerable<IOperation?> statements)
    {
        foreach (IOperation? statement in statements)
        {
            Execute(statement);
        }
    }

    public void Execute(IOperation? statement)
    {
        if (statement is not null && !Flow.HasEnded)
        {
            using Cursor.Visit visit = Cursor.At(statement);
            Flow.Attempt(() => Read(statement));
        }
    }

    /// <summary>What stands for a label in this call, among the targets of jumps.</summary>
    public object TargetOf(ILabelSymbol label) => (Scopes.Frame, label);

    // The exception itself is never made, so its arguments may be anything.
    public void Throw(IThrowOperation thrown) =>
        Faults.Throw($"reaches '{thrown.Syntax.Excerpt().Replace("thrownew", "throw new ").TrimEnd(';')}'");

    private void Read(IOperation statement)
    {
        switch (statement)
        {
            case IBlockOperation block:
                ReadBlock(block.Locals, block.Operations);
                break;
            case IConstructorBodyOperation constructor:
                ReadBlock(
                    constructor.Locals,
                    [constructor.Initializer, constructor.BlockBody ?? constructor.ExpressionBody]
                );
                break;
            case IMethodBodyOperation method:
                Execute(method.BlockBody ?? method.ExpressionBody);
                break;
            case IVariableDeclarationGroupOperation group:
                Execute(group.Declarations.SelectMany(declaration => declaration.Declarators));
                break;
            case IVariableDeclaratorOperation variable:
                Initialize(variable);
                break;
            case IExpressionStatementOperation expression:
                Expressions.Discard(expression.Operation);
                break;
            case IInvocationOperation { TargetMethod.MethodKind: MethodKind.Constructor } chained:
                Expressions.Discard(chained);
                break;
            case IConditionalOperation choice:
                Flow.If(NodeOf(choice.Condition), () => Execute(choice.WhenTrue), () => Execute(choice.WhenFalse));
                break;
            case IReturnOperation { Kind: OperationKind.Return } result:
                Return(result.ReturnedValue);
                break;
            case IBranchOperation { BranchKind: BranchKind.Break or BranchKind.Continue } branch:
                Flow.JumpTo(TargetOf(branch.Target));
                break;
            case IThrowOperation thrown:
                Throw(thrown);
                break;
            case ISwitchOperation choice:
                ReadSwitch(choice);
                break;
            case ILoopOperation loop:
                loops.Read(loop);
                break;
            case ILocalFunctionOperation or IEmptyOperation:
                break;
            default:
                throw Refuse(statement);
        }
    }

    private ModelException Refuse(IOperation statement) =>
        statement switch
        {
            IBranchOperation or ILabeledOperation => Cursor.Unsupported("goto", "Use if, switch, break or continue"),
            ITryOperation => Cursor.Unsupported("try", "Test for the condition with if"),
            ILockOperation => Cursor.Unsupported("lock", "Take the lock around the filter's step instead"),
            IUsingOperation or IUsingDeclarationOperation => Cursor.Unsupported(
                "using",
                "Keep the resource outside the model"
            ),
            { Syntax: FixedStatementSyntax } => Cursor.Unsupported("fixed", "Index the array or span instead"),
            _ => Cursor.NotModelled(),
        };

    private void ReadBlock(IEnumerable<ILocalSymbol> locals, IReadOnlyList<IOperation?> statements)
    {
        using Scopes.Exit exit = Scopes.Enter(locals, statements.OfType<IOperation>());
        Execute(statements);
    }

    private void Initialize(IVariableDeclaratorOperation variable)
    {
        if (!variable.Symbol.IsConst && variable.GetVariableInitializer() is { Value: var initial })
        {
            Cell cell = Scopes.CellOf(variable.Symbol) ?? throw Cursor.NotModelled();
            Store.Write(cell, variable.Symbol.IsRef ? new Pointer(Variables.Locate(initial)) : Evaluate(initial));
        }
    }

    private void Return(IOperation? value)
    {
        Frame frame = Scopes.Frame;
        if (value is not null && frame.Member.ReturnsVoid)
        {
            Expressions.Discard(value);
        }
        else if (value is not null)
        {
            Store.Write(frame.Result, frame.ReturnsByRef ? new Pointer(Variables.Locate(value)) : Evaluate(value));
        }

        Flow.JumpTo(frame);
    }

    // No section falls through, so each is an if that ends in a jump.
    private void ReadSwitch(ISwitchOperation choice)
    {
        var subject = new Operand(Evaluate(choice.Value), TypeOf(choice.Value));
        int firstJump = Flow.Jumps.Count;
        IEnumerable<ILocalSymbol> locals = choice.Locals.Concat(choice.Cases.SelectMany(section => section.Locals));
        using Scopes.Exit exit = Scopes.Enter(locals, choice.Cases.SelectMany(section => section.Body));
        foreach (ISwitchCaseOperation section in choice.Cases)
        {
            Flow.Attempt(() => Flow.If(Matches(subject, section), () => Execute(section.Body)));
        }

        static bool IsDefault(ISwitchCaseOperation section) =>
            section.Clauses.Any(each => each.CaseKind == CaseKind.Default);
        Execute(choice.Cases.Where(IsDefault).SelectMany(section => section.Body));
        Flow.Land(TargetOf(choice.ExitLabel), firstJump);
    }

    private Node Matches(Operand subject, ISwitchCaseOperation section)
    {
        Node OfClause(ICaseClauseOperation clause) =>
            clause switch
            {
                ISingleValueCaseClauseOperation single => Patterns.IsConstant(subject, single.Value),
                IPatternCaseClauseOperation pattern => Patterns.Matches(subject, pattern.Pattern, pattern.Guard),
                IDefaultCaseClauseOperation => Graph.False,
                _ => throw Cursor.NotModelled(),
            };
        return section.Clauses.Aggregate(Graph.False, (earlier, clause) =>
            Flow.OrElse(earlier, () => OfClause(clause))
        );
    }
}
