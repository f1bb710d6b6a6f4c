using System.Numerics;
using System.Runtime.CompilerServices;

namespace ModelGen.Tracking;

/// <summary>
/// A k-d tree over readings, which finds those inside a box. Unlike a grid it needs no cell size, so gates of very
/// different sizes can share it. The side that a reading is on cannot be predicted, so the loops add it as a number.
/// </summary>
internal sealed class ReadingIndex(FrameReadings readings, int expected)
{
    private const int Leaf = -1;
    private const int Samples = 8;

    // No side of a split has less than one in so many of its readings, which bounds the depth.
    private const int MostImbalance = 16;

    // The readings as they came, with angles within ±π, and then by their places in the tree.
    private readonly ReadingColumns given = new(expected, readings.MostComponents);
    private readonly ReadingColumns placed = new(expected, readings.MostComponents);
    private readonly double[] point = new double[readings.MostComponents];
    private readonly double[] lows = new double[readings.MostComponents];
    private readonly double[] highs = new double[readings.MostComponents];
    private int[] order = new int[expected];
    private int[] found = new int[expected];
    private double[] keys = new double[expected];
    private Node[] nodes = new Node[MostNodes(expected)];
    private int nodeCount;
    private int foundCount;

    /// <summary>Indexes a range of the readings, without those that are missing.</summary>
    /// <param name="first">The first reading.</param>
    /// <param name="end">The one after the last.</param>
    /// <param name="weights">One over the size of a typical box, which makes different units comparable.</param>
    public void Build(int first, int end, ReadOnlySpan<double> weights)
    {
        Buffers.Reserve(ref order, end - first);
        Buffers.Reserve(ref found, end - first);
        Buffers.Reserve(ref keys, end - first);
        Buffers.Reserve(ref nodes, MostNodes(end - first));
        int count = 0;
        for (int reading = first; reading < end; reading++)
        {
            if (readings.Results[reading].Outcome != ReadingOutcome.Missing)
            {
                order[count] = reading;
                count++;
            }
        }

        CopyGiven(first, end);
        nodeCount = 1;
        Split(0, 0, count, weights);
        CopyPlaced(count);
    }

    /// <summary>The place of every reading inside a box, in a buffer that the next search reuses.</summary>
    public ReadOnlySpan<int> Near(ReadOnlySpan<double> center, ReadOnlySpan<double> reach)
    {
        FieldDescription[] fields = readings.Sensor.Outputs;
        for (int axis = 0; axis < center.Length; axis++)
        {
            double low = center[axis] - reach[axis];
            double high = center[axis] + reach[axis];

            // A box that passes ±π comes back at the other end. A rotation's local error is no difference of fields.
            bool wraps = fields[axis].IsAngle && (low <= -Math.PI || high >= Math.PI);
            bool isOpen = wraps || fields[axis].RotationAxis is not null;
            lows[axis] = isOpen ? double.NegativeInfinity : low;
            highs[axis] = isOpen ? double.PositiveInfinity : high;
        }

        foundCount = 0;
        Search(0);
        return found.AsSpan(0, foundCount);
    }

    /// <summary>The number in the frame of the reading at a place.</summary>
    public int ReadingAt(int place) => order[place];

    /// <summary>Its components, in a buffer that the next call reuses. The search has left them in the cache.</summary>
    public ReadOnlySpan<double> PointAt(int place)
    {
        Span<double> components = point.AsSpan(0, readings.Components);
        placed.Read(place, components);
        return components;
    }

    // A leaf that is not the root has at least two readings.
    private static int MostNodes(int count) => count + 1;

    private void CopyGiven(int first, int end)
    {
        given.Begin(end, readings.Components);
        for (int axis = 0; axis < readings.Components; axis++)
        {
            FieldDescription field = readings.Sensor.Outputs[axis];
            Span<double> column = given[axis];
            for (int reading = first; reading < end; reading++)
            {
                column[reading] = field.Wrap(readings[reading][axis]);
            }
        }
    }

    private void CopyPlaced(int count)
    {
        placed.Begin(count, readings.Components);
        for (int axis = 0; axis < readings.Components; axis++)
        {
            Gather(order.AsSpan(0, count), axis, placed[axis]);
        }
    }

    private void Gather(ReadOnlySpan<int> range, int axis, Span<double> coordinates)
    {
        ReadOnlySpan<double> column = given[axis];
        for (int at = 0; at < range.Length; at++)
        {
            coordinates[at] = column[range[at]];
        }
    }

    private void Split(int node, int first, int end, ReadOnlySpan<double> weights)
    {
        int count = end - first;
        if (count <= ReadingColumns.Run)
        {
            nodes[node] = new(0, Leaf, first, count);
            return;
        }

        Span<int> range = order.AsSpan(first, count);
        (int axis, double split) = ChooseSplit(range, weights);
        int below = Partition(range, axis, split);
        if (Math.Min(below, count - below) <= count / MostImbalance)
        {
            below = count / 2;
            split = PartitionAtMedian(range, axis);
        }

        int children = nodeCount;
        nodeCount += 2;
        nodes[node] = new(split, axis, children, 2);
        Split(children, first, first + below, weights);
        Split(children + 1, first + below, end, weights);
    }

    /// <summary>The widest axis, and the mean along it. They affect only the speed, so a sample is enough.</summary>
    private (int Axis, double Split) ChooseSplit(ReadOnlySpan<int> range, ReadOnlySpan<double> weights)
    {
        int stride = range.Length / Samples;
        (int Axis, double Split) best = default;
        double widestSpread = -1;
        for (int axis = 0; axis < weights.Length; axis++)
        {
            ReadOnlySpan<double> column = given[axis];
            double least = double.PositiveInfinity;
            double most = double.NegativeInfinity;
            double mean = 0;
            for (int sample = 0; sample < Samples; sample++)
            {
                double coordinate = column[range[sample * stride]];
                least = double.MinNative(least, coordinate);
                most = double.MaxNative(most, coordinate);
                mean += coordinate / Samples;
            }

            double spread = (most - least) * weights[axis];
            if (spread > widestSpread && readings.Sensor.Outputs[axis].RotationAxis is null)
            {
                best = (axis, mean);
                widestSpread = spread;
            }
        }

        return best;
    }

    /// <summary>Lomuto's partition: moves the readings below a split to the front, and returns their count.</summary>
    [MethodImpl(Dense.Kernel)]
    private int Partition(Span<int> range, int axis, double split)
    {
        ReadOnlySpan<double> column = given[axis];
        int below = 0;
        for (int at = 0; at < range.Length; at++)
        {
            int reading = range[at];
            range[at] = range[below];
            range[below] = reading;
            below += column[reading] < split ? 1 : 0;
        }

        return below;
    }

    /// <summary>The slower way, which halves any readings, even equal ones. It returns the median.</summary>
    private double PartitionAtMedian(Span<int> range, int axis)
    {
        Span<double> coordinates = keys.AsSpan(0, range.Length);
        Gather(range, axis, coordinates);
        return Selection.Median(coordinates, range);
    }

    [MethodImpl(Dense.Kernel)]
    private void Search(int start)
    {
        ReadOnlySpan<Node> tree = nodes;
        ReadOnlySpan<double> low = lows.AsSpan(0, readings.Components);
        ReadOnlySpan<double> high = highs.AsSpan(0, readings.Components);
        ref readonly Node node = ref tree[start];
        while (node.Axis != Leaf)
        {
            int firstSide = low[node.Axis] > node.Split ? 1 : 0;
            int lastSide = high[node.Axis] >= node.Split ? 1 : 0;
            if (firstSide != lastSide)
            {
                Search(node.First);
            }

            node = ref tree[node.First + lastSide];
        }

        for (uint inside = placed.Inside(node.First, node.Count, low, high); inside != 0; inside &= inside - 1)
        {
            found[foundCount] = node.First + BitOperations.TrailingZeroCount(inside);
            foundCount++;
        }
    }

    /// <summary>
    /// A leaf holds a range of the places. Any other node holds two nodes: the first has no reading above the
    /// split, and the second none below it.
    /// </summary>
    private readonly record struct Node(double Split, int Axis, int First, int Count);
}
