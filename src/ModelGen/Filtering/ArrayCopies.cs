namespace ModelGen;

/// <summary>Copies arrays of any rank, and arrays of arrays.</summary>
internal static class ArrayCopies
{
    /// <summary>A copy, which is made in an earlier one if that has the same shape.</summary>
    public static Array Of(Array source, Array? earlier)
    {
        bool fits = earlier is not null && HaveOneShape(source, earlier);
        Array copy = fits ? earlier! : (Array)source.Clone();
        if (source is Array?[] rows)
        {
            var copiedRows = (Array?[])copy;
            for (int i = 0; i < rows.Length; i++)
            {
                // A clone's rows are still the source's own.
                copiedRows[i] = rows[i] is { } row ? Of(row, fits ? copiedRows[i] : null) : null;
            }
        }
        else if (fits)
        {
            Array.Copy(source, copy, source.Length);
        }

        return copy;
    }

    private static bool HaveOneShape(Array first, Array second)
    {
        if (first.GetType() != second.GetType())
        {
            return false;
        }

        for (int axis = 0; axis < first.Rank; axis++)
        {
            bool startTogether = first.GetLowerBound(axis) == second.GetLowerBound(axis);
            if (!startTogether || first.GetLength(axis) != second.GetLength(axis))
            {
                return false;
            }
        }

        return true;
    }
}
