using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>With small pages, a million particles spend much of a step on address translation. Linux gives large ones on request.</summary>
internal static unsafe class LargePages
{
    private const nint Size = 2 << 20;
    private const int AdviseHugePages = 14;

    private static readonly delegate* unmanaged<nint, nint, int, int> Advise =
        OperatingSystem.IsLinux()
        && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address)
            ? (delegate* unmanaged<nint, nint, int, int>)address
            : null;

    /// <summary>Asks for large pages under a pinned array that has not been touched yet. A refusal changes only speed.</summary>
    public static void Request(double[] pinned)
    {
        nint start = Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0);
        nint first = (start + Size - 1) & -Size,
            end = (start + (nint)pinned.Length * sizeof(double)) & -Size;
        if (end > first && Advise != null)
        {
            Advise(first, end - first, AdviseHugePages);
        }
    }
}
