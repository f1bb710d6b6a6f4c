namespace ModelGen.Tracking;

/// <summary>Hoare's selection, which takes linear time on average, however many keys are equal.</summary>
internal static class Selection
{
    /// <summary>
    /// Leaves no greater key before the middle and no smaller one after it, and returns the middle one. Each item moves
    /// with its key.
    /// </summary>
    public static double Median(Span<double> keys, Span<int> items)
    {
        int middle = keys.Length / 2;
        int first = 0;
        int last = keys.Length - 1;
        while (first < last)
        {
            double pivot = keys[middle];
            int low = first;
            int high = last;
            while (low <= high)
            {
                while (keys[low] < pivot)
                {
                    low++;
                }

                while (keys[high] > pivot)
                {
                    high--;
                }

                if (low <= high)
                {
                    (keys[low], keys[high]) = (keys[high], keys[low]);
                    (items[low], items[high]) = (items[high], items[low]);
                    low++;
                    high--;
                }
            }

            first = high < middle ? low : first;
            last = middle < low ? high : last;
        }

        return keys[middle];
    }
}
