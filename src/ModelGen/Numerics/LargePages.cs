using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>
/// With small pages, a million particles spend much of a step on address translation. Linux gives large ones on
/// request.
/// </summary>
internal static unsafe class LargePages
{
    private const nint Size = 2 << 20;
    private const int AdviseHugePages = 14;

    private static readonly delegate* unmanaged<nint, nint, int, int> Advise = FindAdvise();

    /// <summary>
    /// Asks for large pages under a pinned array that has not been touched yet. A refusal changes only speed.
    /// </summary>
    public static void Request(double[] pinned)
    {
        nint start = Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0);
        nint end = start + (nint)pinned.Length * sizeof(double);

        // Only the whole pages inside the array.
        nint pagesStart = (start + Size - 1) & -Size;
        nint pagesEnd = end & -Size;
        if (pagesEnd > pagesStart && Advise != null)
        {
            Advise(pagesStart, pagesEnd - pagesStart, AdviseHugePages);
        }
    }

    private static delegate* unmanaged<nint, nint, int, int> FindAdvise()
    {
        if (!OperatingSystem.IsLinux())
        {
            return null;
        }

        nint program = NativeLibrary.GetMainProgramHandle();
        bool found = NativeLibrary.TryGetExport(program, "madvise", out nint address);
        return found ? (delegate* unmanaged<nint, nint, int, int>)address : null;
    }
}
