namespace ModelGen;

/// <summary>What an instruction of a tape does. One with no comment is the compiler's operation so named.</summary>
internal enum TapeOp
{
    Constant,

    /// <summary>The numbered value that generated code has loaded.</summary>
    Given,
    State,

    /// <summary>A discrete field of the state, which no ray moves.</summary>
    Mode,

    /// <summary>The numbered unit draw, outside any loop.</summary>
    Draw,

    /// <summary>The numbered unit draw, which is a new one on each pass.</summary>
    LoopDraw,

    /// <summary>The numbered call, whose slopes are differenced.</summary>
    Call,

    /// <summary>A <see cref="Call"/> that takes a <see langword="float"/>.</summary>
    SingleCall,

    /// <summary>The numbered call, which is piecewise constant.</summary>
    StepCall,

    /// <summary>A <see cref="StepCall"/> that takes a <see langword="float"/>.</summary>
    SingleStepCall,

    /// <summary>Its operand.</summary>
    Copy,

    /// <summary>Writes its second operand over its first, which is a loop's variable.</summary>
    Assign,

    /// <summary>Goes to the numbered instruction unless its operand holds.</summary>
    ExitUnless,

    /// <summary>Goes back to the numbered instruction.</summary>
    Repeat,

    /// <summary>
    /// A test of a quantity against a bound near 0. The operands are the test as written, the quantity, the bound,
    /// whether the bound is thin, and the quantity's atoms. The number is 1 if the test holds above the bound.
    /// </summary>
    Guard,

    /// <summary>
    /// Notes a denominator so small that the quotient rule cancels. The operands are the denominator, the size below
    /// which that happens, a step in its first atom that is well clear of it, and that atom.
    /// </summary>
    Watch,

    Less,
    LessOrEqual,
    Equal,
    And,
    Or,
    Not,
    Select,
    Abs,
    Min,
    Max,
    CopySign,
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Remainder,
    FusedMultiplyAdd,
    WrapAngle,
    Sqrt,
    Cbrt,
    Hypot,
    Pow,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    HalfCos,
    HalfSinc,
    ArcRatio,
    Held,
}

/// <summary>One step of a tape. Its result is known by its place, and so is each operand.</summary>
/// <param name="Op">What it does.</param>
/// <param name="Number">A constant's value, or the number that the operation speaks of.</param>
/// <param name="Operands">The places of its operands.</param>
/// <param name="FirstUse">How many operands the instructions before it have.</param>
internal sealed record Instruction(TapeOp Op, double Number, int[] Operands, int FirstUse)
{
    public int Index => (int)Number;
}
