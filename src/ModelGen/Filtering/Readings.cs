namespace ModelGen;

/// <summary>A reading as numbers, in which NaN is a missing component.</summary>
internal static class Readings
{
    public static int CountPresent(ReadOnlySpan<double> reading)
    {
        int present = 0;
        foreach (double component in reading)
        {
            present += double.IsNaN(component) ? 0 : 1;
        }

        return present;
    }
}
