namespace ModelGen.Generator.Members;

/// <summary>When the printer, and not the JIT, chooses the numbers of a method that wait in memory.</summary>
internal enum Spilling
{
    Never,

    /// <summary>Unless the method is cut into parts, whose shared values wait in memory already.</summary>
    InOnePiece,

    Always,
}
