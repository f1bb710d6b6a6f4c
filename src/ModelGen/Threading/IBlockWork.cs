using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Work in blocks that do not depend on each other. A worker's copy has only the fields that it shares.
/// </summary>
internal interface IBlockWork : IShareable
{
    /// <param name="block">The block to do.</param>
    /// <param name="thread">Which of the scheduler's threads this is, for choosing scratch memory.</param>
    void Run(int block, int thread);
}
