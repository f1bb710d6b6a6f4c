using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>
/// Memory for the length of one call, which may be too much for the stack and must not burden the garbage collector.
/// </summary>
internal unsafe struct NativeArena
{
    // Each block starts with the address of the one before, padded to keep what follows aligned.
    private const int HeaderBytes = 16;

    private void* latest;

    /// <summary>A new span of zeros, which lasts until <see cref="Free"/>.</summary>
    public Span<T> Take<T>(int count)
        where T : unmanaged
    {
        void* block = NativeMemory.AllocZeroed(HeaderBytes + (nuint)count * (nuint)sizeof(T));
        *(void**)block = latest;
        latest = block;
        return new Span<T>((byte*)block + HeaderBytes, count);
    }

    public void Free()
    {
        while (latest is not null)
        {
            void* previous = *(void**)latest;
            NativeMemory.Free(latest);
            latest = previous;
        }
    }
}
