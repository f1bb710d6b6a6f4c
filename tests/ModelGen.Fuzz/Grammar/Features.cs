namespace ModelGen.Fuzz.Grammar;

/// <summary>
/// The parts of the language that one program may use. Leaving most out makes the rest meet each other more often, and
/// keeps one refused construct from hiding every other fault.
/// </summary>
[Flags]
internal enum Features
{
    None = 0,
    Classes = 1,
    Interfaces = 2,
    Arrays = 4,
    Delegates = 8,
    Nullables = 16,
    OtherIntegers = 32,
    RefReturns = 64,
    Operators = 128,
    Extensions = 256,
    Generics = 512,
    ModelBase = 1024,
    HostileNames = 2048,

    /// <summary>Code that throws on some paths.</summary>
    Hazards = 4096,

    /// <summary>Code that the compiler is documented to refuse.</summary>
    Refusable = 8192,
}
