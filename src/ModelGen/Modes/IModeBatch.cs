using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>Many readings of one sensor with their inputs, for interacting multiple models.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IModeBatch
{
    /// <summary>Updates the modes with one reading, or only gates and scores it.</summary>
    UpdateResult Weigh(int index, Gate gate, bool apply);
}
