using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>Generated code that computes columns from columns, one particle or track a lane.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IKernel : IShareable
{
    /// <summary>Runs over one block. Several threads may call this at once.</summary>
    void Run(in Block block);
}
