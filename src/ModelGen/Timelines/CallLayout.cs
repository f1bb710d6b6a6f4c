using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>What the calls of one model's timeline hold.</summary>
/// <param name="methods">The transition, and then each sensor and its batch, with their arguments' types.</param>
/// <param name="names">The timeline's own method for each of those.</param>
/// <param name="words">Room enough for the arguments of any call, other than the elements of tables.</param>
/// <param name="boxes">How many inputs are kept by reference.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class CallLayout(string[] methods, string[] names, int words, int boxes)
{
    internal string[] Methods => methods;

    internal string[] Names => names;

    internal int Words => words;

    internal int Boxes => boxes;
}
