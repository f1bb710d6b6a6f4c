using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen.CompilerServices;

/// <summary>What a <see cref="Handoff"/> does with the fields that pass through it.</summary>
internal enum HandoffMode
{
    /// <summary>Finds the first span that is not pinned yet, and changes nothing.</summary>
    Inspect,

    /// <summary>Moves the fields into the buffer, which leaves no reference in them.</summary>
    Send,

    /// <summary>Fills the fields from the buffer.</summary>
    Receive,
}

/// <summary>
/// Copies a struct to another thread by way of the heap, since .NET's memory model leaves it undefined to read a
/// managed reference on another thread's stack. Spans of plain values are pinned, and go as addresses.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public unsafe ref struct Handoff
{
    private readonly HandoffBuffer buffer;
    private readonly HandoffMode mode;
    private ref byte unpinned;

    // How many of each have passed so far.
    private int bytes;
    private int objects;
    private int spans;

    internal Handoff(HandoffBuffer buffer, HandoffMode mode)
    {
        this.buffer = buffer;
        this.mode = mode;
    }

    /// <summary>Whether some field cannot leave its thread.</summary>
    internal bool IsConfined { get; private set; }

    internal readonly bool HasUnpinned => spans > buffer.Addresses.Count;

    /// <summary>The start of the next span to pin, if <see cref="HasUnpinned"/>.</summary>
    internal readonly ref byte Unpinned => ref unpinned;

    /// <summary>Passes an object, or a struct that could be on the heap.</summary>
    public void Share<T>(scoped ref T field)
    {
        if (!RuntimeHelpers.IsReferenceOrContainsReferences<T>())
        {
            CopyBytes(ref field, Reserve<T>());
        }
        else if (mode == HandoffMode.Send)
        {
            buffer.Objects.Add(typeof(T).IsValueType ? CopyOf<T>(new(in field)) : field);
            field = default!;
        }
        else if (mode == HandoffMode.Receive)
        {
            object? sent = NextObject();
            field = typeof(T).IsValueType ? ((T[])sent!)[0] : (T)sent!;
        }
    }

    /// <summary>Passes a span.</summary>
    public void ShareRefStruct<T>(scoped ref ReadOnlySpan<T> field)
    {
        Span<T> span = MemoryMarshal.CreateSpan(ref MemoryMarshal.GetReference(field), field.Length);
        field = Pass(span);
    }

    /// <summary>Passes a span.</summary>
    public void ShareRefStruct<T>(scoped ref Span<T> field)
    {
        Span<T> span = MemoryMarshal.CreateSpan(ref MemoryMarshal.GetReference(field), field.Length);
        field = Pass(span);
    }

    /// <summary>Passes a ref struct of the user's. If it holds references, the work stays on its own thread.</summary>
    public void ShareRefStruct<T>(scoped ref T field)
        where T : allows ref struct
    {
        if (RuntimeHelpers.IsReferenceOrContainsReferences<T>())
        {
            IsConfined = true;
            return;
        }

        CopyBytes(ref field, Reserve<T>());
    }

    /// <summary>
    /// Passes a generated struct, which shares every field but its numbers and Booleans. Those may be thousands, and go
    /// as the bytes that are left once the references have been moved out.
    /// </summary>
    internal void ShareGenerated<T>(scoped ref T generated)
        where T : IShareable, allows ref struct
    {
        int start = Reserve<T>();
        if (mode == HandoffMode.Receive)
        {
            CopyBytes(ref generated, start);
        }

        generated.Share(ref this);
        if (mode == HandoffMode.Send)
        {
            CopyBytes(ref generated, start);
        }
    }

    private readonly T[] CopyOf<T>(scoped ReadOnlySpan<T> elements)
    {
        T[] copy = buffer.Rent<T>(elements.Length);
        elements.CopyTo(copy);
        return copy;
    }

    private object? NextObject() => buffer.Objects[objects++];

    private int Reserve<T>()
        where T : allows ref struct
    {
        int start = bytes;
        bytes += Unsafe.SizeOf<T>();
        return start;
    }

    private readonly void CopyBytes<T>(scoped ref T value, int start)
        where T : allows ref struct
    {
        Span<byte> own = MemoryMarshal.CreateSpan(ref Unsafe.As<T, byte>(ref value), Unsafe.SizeOf<T>());
        if (mode == HandoffMode.Send)
        {
            own.CopyTo(buffer.Bytes(start, own.Length));
        }
        else if (mode == HandoffMode.Receive)
        {
            buffer.Bytes(start, own.Length).CopyTo(own);
        }
    }

    /// <summary>Passes a span, and returns what its field is to hold.</summary>
    private Span<T> Pass<T>(scoped Span<T> span)
    {
        int length = span.Length;
        Share(ref length);

        ref T first = ref Unsafe.AsRef(in MemoryMarshal.GetReference(span));
        bool holdsReferences = RuntimeHelpers.IsReferenceOrContainsReferences<T>();
        first = ref holdsReferences ? ref PassByCopy(ref first, length) : ref PassByAddress(ref first);
        return mode == HandoffMode.Send ? default : MemoryMarshal.CreateSpan(ref first, length);
    }

    // The elements may themselves be on the stack, as those of a collection expression are.
    private ref T PassByCopy<T>(ref T first, int length)
    {
        if (mode == HandoffMode.Send)
        {
            buffer.Objects.Add(CopyOf(MemoryMarshal.CreateReadOnlySpan(ref first, length)));
        }

        return ref mode == HandoffMode.Receive
            ? ref MemoryMarshal.GetArrayDataReference((T[])NextObject()!)
            : ref first;
    }

    private ref T PassByAddress<T>(ref T first)
    {
        int number = spans++;
        if (number == buffer.Addresses.Count)
        {
            unpinned = ref Unsafe.As<T, byte>(ref Unsafe.AsRef(in first));
        }

        return ref mode == HandoffMode.Receive ? ref Unsafe.AsRef<T>((void*)buffer.Addresses[number]) : ref first;
    }
}
