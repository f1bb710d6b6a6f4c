namespace ModelGen;

/// <summary>Work that is split into blocks which do not depend on each other.</summary>
internal interface IBlockWork
{
    /// <param name="block">The block to do.</param>
    /// <param name="thread">Which of the scheduler's threads this is, for choosing scratch memory.</param>
    void Run(int block, int thread);
}
