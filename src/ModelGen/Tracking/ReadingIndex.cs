namespace ModelGen.Tracking;

/// <summary>
/// A k-d tree over readings, which finds those that may be inside a box. It is implicit: the middle of a range of
/// readings splits it. Unlike a grid it needs no cell size, so gates of very different sizes can share it.
/// </summary>
internal sealed class ReadingIndex(FrameReadings readings, int expected)
{
    private const int LeafSize = 6;

    private readonly List<int> found = new(expected);
    private int[] order = new int[expected];
    private double[] keys = new double[expected];
    private (int Axis, double Value)[] splits = new (int, double)[expected];
    private int count;

    /// <summary>Indexes a range of the readings, without those that are missing.</summary>
    /// <param name="first">The first reading.</param>
    /// <param name="end">The one after the last.</param>
    /// <param name="scales">The size of a typical box, which makes spreads in different units comparable.</param>
    public void Build(int first, int end, ReadOnlySpan<double> scales)
    {
        Buffers.Reserve(ref order, end - first);
        Buffers.Reserve(ref keys, end - first);
        Buffers.Reserve(ref splits, end - first);
        count = 0;
        for (int reading = first; reading < end; reading++)
        {
            if (readings.Results[reading].Outcome != ReadingOutcome.Missing)
            {
                order[count] = reading;
                count++;
            }
        }

        Split(0, count, scales);
    }

    /// <summary>Every reading inside a box, and a few near it. The list is reused by the next search.</summary>
    public List<int> Near(ReadOnlySpan<double> center, ReadOnlySpan<double> reach)
    {
        found.Clear();
        Search(0, count, center, reach);
        return found;
    }

    private void Split(int first, int end, ReadOnlySpan<double> scales)
    {
        if (end - first <= LeafSize)
        {
            return;
        }

        int axis = WidestAxis(first, end, scales);
        for (int at = first; at < end; at++)
        {
            keys[at] = Coordinate(at, axis);
        }

        int middle = first + (end - first) / 2;
        Select(first, end - 1, middle);
        splits[middle] = (axis, keys[middle]);
        Split(first, middle, scales);
        Split(middle, end, scales);
    }

    private double Coordinate(int at, int axis) => readings.Sensor.Outputs[axis].Wrap(readings[order[at]][axis]);

    private int WidestAxis(int first, int end, ReadOnlySpan<double> scales)
    {
        // The axis affects only the speed, so a sample is enough.
        const int Samples = 8;

        int stride = Math.Max(1, (end - first) / Samples);
        int widest = 0;
        double widestSpread = -1;
        for (int axis = 0; axis < scales.Length; axis++)
        {
            double least = double.PositiveInfinity;
            double most = double.NegativeInfinity;
            for (int at = first; at < end; at += stride)
            {
                double coordinate = Coordinate(at, axis);
                least = Math.Min(least, coordinate);
                most = Math.Max(most, coordinate);
            }

            double spread = (most - least) / scales[axis];
            if (spread > widestSpread && readings.Sensor.Outputs[axis].RotationAxis is null)
            {
                widest = axis;
                widestSpread = spread;
            }
        }

        return widest;
    }

    /// <summary>Hoare's selection: leaves no greater key before the middle, and no smaller one after it.</summary>
    private void Select(int first, int last, int middle)
    {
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
                    (order[low], order[high]) = (order[high], order[low]);
                    low++;
                    high--;
                }
            }

            first = high < middle ? low : first;
            last = middle < low ? high : last;
        }
    }

    private void Search(int first, int end, ReadOnlySpan<double> center, ReadOnlySpan<double> reach)
    {
        if (end - first <= LeafSize)
        {
            found.AddRange(order.AsSpan(first, end - first));
            return;
        }

        int middle = first + (end - first) / 2;
        (int axis, double split) = splits[middle];
        FieldDescription field = readings.Sensor.Outputs[axis];
        double low = center[axis] - reach[axis];
        double high = center[axis] + reach[axis];

        // A box that passes ±π comes back at the other end. A rotation's local error is no difference of fields.
        bool isRotation = field.RotationAxis is not null;
        if (low <= split || isRotation || (field.IsAngle && high >= Math.PI))
        {
            Search(first, middle, center, reach);
        }

        if (high >= split || isRotation || (field.IsAngle && low <= -Math.PI))
        {
            Search(middle, end, center, reach);
        }
    }
}
