using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>Says what one pass of each of C#'s loops does, and which variables are new in it.</summary>
internal sealed class LoopStatements(Interpreter interpreter) : Part(interpreter)
{
    public void Read(ILoopOperation loop)
    {
        switch (loop)
        {
            case IForLoopOperation counted:
                ReadFor(counted);
                break;
            case IWhileLoopOperation { Condition: { } condition } repeated:
                ReadWhile(repeated, condition);
                break;
            case IForEachLoopOperation { IsAsynchronous: false } each:
                ReadForEach(each);
                break;
            default:
                throw Cursor.NotModelled();
        }
    }

    private void ReadBody(ILoopOperation loop)
    {
        int firstJump = Flow.Jumps.Count;
        Statements.Execute(loop.Body);
        Flow.Land(Statements.TargetOf(loop.ContinueLabel), firstJump);
    }

    private void ReadFor(IForLoopOperation loop)
    {
        void Pass(Action<Node> goOnIf)
        {
            using Scopes.Exit pass = Scopes.Enter(loop.ConditionLocals);
            goOnIf(loop.Condition is null ? Graph.True : NodeOf(loop.Condition));
            ReadBody(loop);
            Statements.Execute(loop.AtLoopBottom);
        }

        using Scopes.Exit whole = Scopes.Enter(loop.Locals);
        Statements.Execute(loop.Before);
        bool hasCounter =
            loop is
            { Condition: IBinaryOperation { LeftOperand: ILocalReferenceOperation }, AtLoopBottom.IsEmpty: false };
        Loops.Run(
            new LoopParts(Pass, Statements.TargetOf(loop.ExitLabel)) { HasCounter = hasCounter, IsLong = IsLong(loop) }
        );
    }

    // Only a guess, which saves unrolling what will be thrown away.
    private bool IsLong(IForLoopOperation loop)
    {
        if (
            loop
            is not {
                Condition: IBinaryOperation test,
                AtLoopBottom: [IExpressionStatementOperation { Operation: IIncrementOrDecrementOperation }]
            }
        )
        {
            return false;
        }

        double? ValueOf(IOperation side)
        {
            bool hasNoEffect = side is ILocalReferenceOperation || side.ConstantValue.HasValue;
            return hasNoEffect && Evaluate(side) is Scalar { Node.IsConstant: true } known ? known.Node.Value : null;
        }

        return ValueOf(test.RightOperand) - ValueOf(test.LeftOperand)
            is > Limits.UnrolledPasses
                or < -Limits.UnrolledPasses;
    }

    private void ReadWhile(IWhileLoopOperation loop, IOperation condition)
    {
        object exit = Statements.TargetOf(loop.ExitLabel);
        void Pass(Action<Node> goOnIf)
        {
            using Scopes.Exit pass = Scopes.Enter(loop.Locals);
            goOnIf(loop.ConditionIsTop ? NodeOf(condition) : Graph.True);
            ReadBody(loop);
            if (!loop.ConditionIsTop && !Flow.HasEnded)
            {
                Flow.JumpIf(!NodeOf(condition), exit);
            }
        }

        Loops.Run(new LoopParts(Pass, exit));
    }

    private void ReadForEach(IForEachLoopOperation loop)
    {
        IOperation collection = loop.Collection;
        while (
            collection
                is IConversionOperation { IsImplicit: true, OperatorMethod: null, Operand.Type: not null } conversion
        )
        {
            collection = conversion.Operand;
        }

        ITypeSymbol type = TypeOf(collection);
        Value source = Tables.IsInlineArray(type)
            ? Tables.ViewOfInlineArray(Variables.Locate(collection), type)
            : Evaluate(collection);
        Sequence sequence = Queries.SequenceOf(source, type)
            ?? throw Cursor.Unsupported($"foreach over a '{type.ShortName()}'", "Use an array, a span or a list");
        Queries.ForEach(sequence, Statements.TargetOf(loop.ExitLabel), element =>
        {
            using Scopes.Exit pass = Scopes.Enter(loop.Locals);
            BindElement(loop, element, sequence.ElementType);
            ReadBody(loop);
        });
    }

    private void BindElement(IForEachLoopOperation loop, Place element, ITypeSymbol type)
    {
        if (loop.LoopControlVariable is IVariableDeclaratorOperation { Symbol: var local })
        {
            Cell cell = Scopes.CellOf(local) ?? throw Cursor.NotModelled();
            Store.Write(
                cell,
                local.IsRef ? new Pointer(element) : Conversions.Convert(Store.Read(element), type, cell.Type!)
            );
        }
        else if (loop.Syntax is ForEachVariableStatementSyntax syntax)
        {
            DeconstructionInfo how = loop.SemanticModel!.GetDeconstructionInfo(syntax);
            Assignments.Deconstruct(loop.LoopControlVariable, how, () => new Operand(Store.Read(element), type));
        }
        else
        {
            throw Cursor.NotModelled();
        }
    }
}
