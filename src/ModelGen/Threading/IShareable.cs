using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>A struct on one thread's stack, of which a <see cref="Handoff"/> can give another thread a copy.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IShareable
{
    /// <summary>Passes its fields through a handoff, always in the same order.</summary>
    void Share(ref Handoff handoff);
}
