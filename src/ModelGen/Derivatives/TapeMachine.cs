using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Runs a tape on series, along one <see cref="Ray"/> at a time from one point.</summary>
internal ref struct TapeMachine<TCalls>
    where TCalls : ITapeCalls, allows ref struct
{
    public const int NoCulprit = -1;

    // Off the point, a loop that waits for an exact equality may never end. It gets this long beyond its own count.
    private const long SparePasses = 1000;

    private readonly Tape tape;
    private readonly ReadOnlySpan<double> state;
    private readonly Span<double> given;
    private readonly Span<Series> values;
    private readonly OpaqueCalls<TCalls> calls;

    // For each value, the singular instruction that it has come through; for each draw, how often it has been made.
    private readonly Span<int> culprits;
    private readonly Span<int> draws;

    private Atoms atoms;
    private Ray ray;
    private long mostPasses = long.MaxValue;
    private bool metKink;

    public TapeMachine(Tape tape, TCalls calls, ReadOnlySpan<double> state, scoped ref NativeArena arena)
    {
        this.tape = tape;
        this.state = state;
        this.calls = new OpaqueCalls<TCalls>(tape, calls, ref arena);
        atoms = new Atoms(tape, ref arena);
        values = arena.Take<Series>(tape.Instructions.Length);
        culprits = arena.Take<int>(tape.Instructions.Length);
        draws = arena.Take<int>(tape.LoopDraws.Length);

        Span<double> loaded = arena.Take<double>(tape.GivenCount);
        calls.Load(loaded);
        given = loaded;
    }

    public readonly Atoms Atoms => atoms;

    /// <summary>Whether the survey met a call with hidden state, so that runs may differ in their values.</summary>
    public bool IsErratic { get; private set; }

    /// <summary>Whether the latest run met a tie or a singular point, so that its two sides may differ.</summary>
    public readonly bool MetKink => metKink;

    /// <summary>How often the latest run made each of the draws in loops.</summary>
    public readonly ReadOnlySpan<int> DrawCounts => draws;

    public readonly Series Output(int output) => values[tape.Outputs[output]];

    public readonly int Culprit(int output) => culprits[tape.Outputs[output]];

    public void Run(Ray along)
    {
        ray = along;
        metKink = false;
        draws.Clear();

        long passes = 0;
        int place = 0;
        while (place < values.Length && passes <= mostPasses)
        {
            Instruction instruction = tape.Instructions[place];
            passes += instruction.Op == TapeOp.Repeat ? 1 : 0;
            place = Execute(place, instruction);
        }

        if (place < values.Length)
        {
            values.Fill(Series.Undefined);
            culprits.Fill(NoCulprit);
        }

        if (ray.Move == AtomMove.Survey)
        {
            mostPasses = 2 * passes + SparePasses;
        }
    }

    private static Series Truth(bool holds) => Series.Of(holds ? 1 : 0);

    private readonly bool Holds(int place) => values[place].Limit.Value == 1;

    // Returns the place of the next instruction.
    private int Execute(int place, Instruction instruction)
    {
        int[] operands = instruction.Operands;
        switch (instruction.Op)
        {
            case TapeOp.Repeat:
                return instruction.Index;
            case TapeOp.ExitUnless:
                return Holds(operands[0]) ? place + 1 : instruction.Index;
            case TapeOp.Watch:
                Watch(operands);
                break;
            case TapeOp.Assign:
                Copy(operands[1], operands[0]);
                break;
            case TapeOp.Copy:
                Copy(operands[0], place);
                break;
            case TapeOp.Select:
                Copy(Holds(operands[0]) ? operands[1] : operands[2], place);
                break;
            case TapeOp.Min or TapeOp.Max:
                Copy(Extreme(instruction.Op, operands[0], operands[1]), place);
                break;
            default:
                Compute(place, instruction);
                break;
        }

        return place + 1;
    }

    private readonly void Copy(int source, int target)
    {
        values[target] = values[source];
        culprits[target] = culprits[source];
        atoms.Move(target, ref values[target], ray);
    }

    private void Compute(int place, Instruction instruction)
    {
        int[] operands = instruction.Operands;
        bool isSingular =
            operands.Length > 0 && Arithmetic.IsSingular(instruction.Op, values[operands[0]], values[operands[^1]]);
        values[place] = Evaluate(instruction);
        metKink |= isSingular && !AreConstant(operands);
        culprits[place] = Blame(place, operands, isSingular);
        atoms.Move(place, ref values[place], ray);
    }

    private Series Evaluate(Instruction instruction)
    {
        int[] operands = instruction.Operands;
        int number = instruction.Index;
        return instruction.Op switch
        {
            TapeOp.Constant => Series.Of(instruction.Number),
            TapeOp.Given => Series.Of(given[number]),
            TapeOp.Mode => Series.Of(state[number]),
            TapeOp.State => Series.Of(state[number]) + ray.MovementOf(new Variable(TapeOp.State, number)),
            TapeOp.Draw => ray.MovementOf(new Variable(TapeOp.Draw, number)),
            TapeOp.LoopDraw => LoopDraw(number),
            TapeOp.Call or TapeOp.SingleCall => Call(instruction),
            TapeOp.StepCall or TapeOp.SingleStepCall => Step(instruction),
            TapeOp.Guard => Truth(Guard(operands, holdsAbove: number == 1)),
            TapeOp.Less => Truth(Test(operands) < 0),
            TapeOp.LessOrEqual => Truth(Test(operands) <= 0),
            TapeOp.Equal => Truth(Test(operands) == 0),
            TapeOp.And => Truth(Holds(operands[0]) && Holds(operands[1])),
            TapeOp.Or => Truth(Holds(operands[0]) || Holds(operands[1])),
            TapeOp.Not => Truth(!Holds(operands[0])),
            TapeOp.CopySign => CopySign(values[operands[0]], values[operands[1]]),
            TapeOp.FusedMultiplyAdd => values[operands[0]] * values[operands[1]] + values[operands[2]],
            _ => Arithmetic.Apply(instruction.Op, values[operands[0]], values[operands[^1]]),
        };
    }

    private readonly Series LoopDraw(int number)
    {
        int which = tape.LoopDraws.AsSpan().IndexOf(number);
        int pass = draws[which];
        draws[which] = pass + 1;
        return ray.MovementOf(new Variable(TapeOp.LoopDraw, number, pass));
    }

    private Series Call(Instruction call)
    {
        Series result = calls.Linear(call, values, ref metKink);
        IsErratic |= ray.Move == AtomMove.Survey && !calls.Repeats(call, values, result.Limit.Value);
        return result;
    }

    private Series Step(Instruction call)
    {
        Series atPoint = calls.Step(call, values, isFrozen: true);
        if (ray.Branching == Branching.Frozen || AreConstant(call.Operands))
        {
            return atPoint;
        }

        Series beside = calls.Step(call, values, isFrozen: false);
        metKink |= beside.Limit.Value != atPoint.Limit.Value;
        return beside;
    }

    private double Test(int[] operands) =>
        Compare(values[operands[0]], values[operands[1]], ray.Branching == Branching.Frozen);

    // The sign of a − b, or NaN. The ray breaks a tie, unless it is frozen.
    private double Compare(in Series a, in Series b, bool isFrozen)
    {
        double first = a.Limit.Value;
        double second = b.Limit.Value;
        if (first != second)
        {
            return first - second;
        }

        metKink |= !a.IsConstant || !b.IsConstant;
        return isFrozen ? 0 : SeriesMath.Sign(a.Change - b.Change);
    }

    private int Extreme(TapeOp op, int first, int second)
    {
        double order = Compare(values[first], values[second], isFrozen: false);
        bool isSecond = op == TapeOp.Max ? order < 0 : order > 0;
        return isSecond || values[second].IsUndefined ? second : first;
    }

    private Series CopySign(in Series size, in Series sign)
    {
        double side = Compare(sign, Series.Of(0), ray.Branching == Branching.Frozen);
        metKink |= !size.Limit.IsSignificant;
        return side < 0 ? -SeriesMath.Abs(size) : SeriesMath.Abs(size);
    }

    private bool Guard(int[] operands, bool holdsAbove)
    {
        Series quantity = values[operands[1]];
        double bound = values[operands[2]].Limit.Value;
        bool isInside = Holds(operands[3]) && Math.Abs(quantity.Limit.Value) <= Math.Abs(bound);
        if (isInside && ray.Move == AtomMove.Survey)
        {
            foreach (int atom in operands.AsSpan(4))
            {
                atoms.MarkGuard(atom, values[atom].Limit.Value);
            }
        }

        if (!isInside || ray.Branching != Branching.PastGuards)
        {
            return Holds(operands[0]);
        }

        // The bound shrinks towards 0, which itself stays on the inner side of it.
        double side = Compare(quantity, Series.Of(0), isFrozen: false);
        bool isAbove = side == 0 ? bound < 0 : side > 0;
        return isAbove == holdsAbove;
    }

    private void Watch(int[] operands)
    {
        double denominator = Math.Abs(values[operands[0]].Limit.Value);
        double atom = values[operands[3]].Limit.Value;

        // Beside its root, a denominator such as eˣ − 1 may round to 0.
        bool isBeside = denominator > 0 || atom != 0;
        if (ray.Move == AtomMove.Survey && isBeside && denominator <= values[operands[1]].Limit.Value)
        {
            atoms.MarkQuotient(operands[3], atom, values[operands[2]].Limit.Value);
        }
    }

    private readonly bool AreConstant(int[] operands)
    {
        foreach (int operand in operands)
        {
            if (!values[operand].IsConstant)
            {
                return false;
            }
        }

        return true;
    }

    // An operand that has already lost its slope is to blame before this instruction, and this before any other.
    private readonly int Blame(int place, int[] operands, bool isSingular)
    {
        int inherited = NoCulprit;
        foreach (int operand in operands)
        {
            if (culprits[operand] != NoCulprit && !values[operand].Slope.Exists)
            {
                return culprits[operand];
            }

            inherited = Math.Max(inherited, culprits[operand]);
        }

        bool isFirstUndefined = values[place].IsUndefined && operands.Length > 0 && !values[operands[0]].IsUndefined;
        bool isOwn = isSingular || (isFirstUndefined && !values[operands[^1]].IsUndefined);
        return isOwn ? place : inherited;
    }
}
