using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>
/// Doubles in native memory, which start with any value. Pages that are never touched take no memory, so this suits
/// room for a worst case. The owner must be kept alive while the span is in use.
/// </summary>
internal sealed unsafe class NativeBuffer(int length)
{
    private readonly double* start = (double*)NativeMemory.Alloc((nuint)length, sizeof(double));

    ~NativeBuffer() => NativeMemory.Free(start);

    public Span<double> Span => new(start, length);
}
