using System.ComponentModel;
using System.Globalization;

namespace ModelGen.CompilerServices;

/// <summary>
/// A method as a list of instructions, from which the runtime finds slopes at the points where the chain rule fails.
/// As text it costs the user's build next to nothing.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class Tape
{
    /// <summary>Reads instructions such as <c>State:0; Constant:2.5; Multiply 0 1</c>.</summary>
    /// <param name="outputs">The place of the instruction that gives each output.</param>
    /// <param name="lines">The instructions, any number a line.</param>
    public Tape(int[] outputs, params string[] lines)
    {
        var instructions = new List<Instruction>();
        foreach (string text in lines.SelectMany(line => line.Split("; ")))
        {
            Instruction instruction = Parse(text, Uses);
            instructions.Add(instruction);
            Uses += instruction.Operands.Length;
        }

        Outputs = outputs;
        Instructions = [.. instructions];
        GivenCount = NumbersOf(TapeOp.Given).Length;
        Fields = NumbersOf(TapeOp.State);
        LoopDraws = NumbersOf(TapeOp.LoopDraw);
    }

    /// <summary>The draw of each column of the noise Jacobian. A negative one stands for the draws in loops.</summary>
    public int[] Draws { get; init; } = [];

    /// <summary>The user's expression for each instruction that may lack a slope.</summary>
    public (int Place, string Text)[] Sources { get; init; } = [];

    internal Instruction[] Instructions { get; }

    internal int[] Outputs { get; }

    /// <summary>The continuous fields of the state that it reads.</summary>
    internal int[] Fields { get; }

    internal int[] LoopDraws { get; }

    internal int GivenCount { get; }

    /// <summary>How many operands all the instructions have.</summary>
    internal int Uses { get; }

    /// <summary>Says which expression lacks a value or a slope, and what to do about it.</summary>
    internal string Blame(int place, string lacking)
    {
        string? source = Array.Find(Sources, each => each.Place == place).Text;
        TapeOp op = Instructions[place].Op;
        bool isCall = op is TapeOp.Call or TapeOp.SingleCall or TapeOp.StepCall or TapeOp.SingleStepCall;
        string culprit = source is null && isCall ? "A call or a table that it uses" : $"'{source ?? op.ToString()}'";
        return $"{culprit} has no {lacking} at this point. {RemedyFor(op)}";
    }

    private static string RemedyFor(TapeOp op) =>
        op switch
        {
            TapeOp.Atan2 => "Start the filter away from the origin, or skip this step while the direction is unknown.",
            TapeOp.Divide => "Start the filter where the divisor is not 0, or give that case a branch of its own.",
            TapeOp.Asin or TapeOp.Acos => "Keep its argument strictly between -1 and 1, or use Math.Atan2 instead.",
            TapeOp.Sqrt or TapeOp.Cbrt or TapeOp.Pow or TapeOp.Log or TapeOp.Hypot =>
                "Start the filter away from 0, or keep the argument above it, as Math.Max(x, tiny) does.",
            _ => "Start the filter elsewhere, write the method's Jacobian, or use Filters.Ukf, which needs no slopes.",
        };

    private static Instruction Parse(string text, int firstUse)
    {
        string[] words = text.Split(' ');
        string[] head = words[0].Split(':');
        double number = head.Length > 1 ? double.Parse(head[1], CultureInfo.InvariantCulture) : 0;
        int[] operands = [.. words.Skip(1).Select(word => int.Parse(word, CultureInfo.InvariantCulture))];
        return new Instruction(Enum.Parse<TapeOp>(head[0]), number, operands, firstUse);
    }

    private int[] NumbersOf(TapeOp op) => [.. Instructions.Where(each => each.Op == op).Select(each => each.Index)];
}
