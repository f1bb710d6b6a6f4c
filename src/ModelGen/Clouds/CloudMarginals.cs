using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Probabilities, quantiles and densities of one field of a cloud. They sort nothing and keep nothing: each is a few
/// vectorised passes. A rotation's fields are its local error about the mean.
/// </summary>
internal sealed class CloudMarginals(CloudEngine engine)
{
    private readonly Cloud cloud = engine.Cloud;
    private readonly FieldDescription[] fields = engine.Fields;

    // The share by which rounding may leave a sum of weights short of a probability that it really reaches: 2⁻⁵³ for
    // each addition, within a block and then over the blocks.
    private readonly double massTolerance = Math.ScaleB(
        engine.Cloud.LargestBlock + engine.Cloud.Blocks + BlockLayout.Granule,
        -53
    );

    public double Probability(int field, double value)
    {
        cloud.Weights.Refresh();

        double total = 0;
        for (int block = 0; block < cloud.Blocks; block++)
        {
            Span<double> values = cloud.Lanes(cloud.Current[field], block);
            double weight = BlockLoops.Best.WeightOf(cloud.Weights.Linear(block), values, value);
            total += cloud.Weights.Scale(block) * weight;
        }

        return Math.Min(1, total);
    }

    /// <summary>
    /// The smallest value with at least the given weight at or below it, by bisection. An angle's circle is cut
    /// opposite <paramref name="origin"/>.
    /// </summary>
    public double Quantile(int field, double probability, double origin)
    {
        // Both ends are always values of points with weight, so each pass rules out at least one.
        double low = SplitAt(field, origin, double.NegativeInfinity).NearestAbove;
        double high = SplitAt(field, origin, double.PositiveInfinity).NearestBelow;
        while (low < high)
        {
            double middle = Math.Min(0.5 * low + 0.5 * high, Math.BitDecrement(high));
            Split split = SplitAt(field, origin, Math.Max(low, middle));
            if (split.MassBelow >= probability * (1 - massTolerance))
            {
                high = split.NearestBelow;
            }
            else
            {
                low = split.NearestAbove;
            }
        }

        return fields[field].Wrap(low + origin);
    }

    /// <summary>
    /// The density at a point, where <paramref name="bandwidth"/> is the kernel's standard deviation.
    /// </summary>
    public double Density(int field, double point, DensityKernel kernel, double bandwidth)
    {
        (double reach, double height) = SizeOf(kernel);
        double inverseWidth = 1 / (reach * bandwidth);
        cloud.Weights.Refresh();

        double total = 0;
        for (int block = 0; block < cloud.Blocks; block++)
        {
            Span<double> values = Deviations(field, block, point);
            foreach (ref Vector<double> value in values.Vectors())
            {
                value = ShapeAt(kernel, value * inverseWidth);
            }

            double sum = BlockLoops.Best.WeightedSum(cloud.Weights.Linear(block), values, 0);
            total += cloud.Weights.Scale(block) * sum;
        }

        return total * height * inverseWidth;
    }

    /// <summary>How many standard deviations out a kernel has u = 1, and the height that makes its area 1.</summary>
    private static (double Reach, double Height) SizeOf(DensityKernel kernel) =>
        kernel switch
        {
            DensityKernel.Gaussian => (1, 1 / Math.Sqrt(Math.Tau)),
            DensityKernel.Epanechnikov => (Math.Sqrt(5), 3.0 / 4),
            DensityKernel.Biweight => (Math.Sqrt(7), 15.0 / 16),
            DensityKernel.Triweight => (3, 35.0 / 32),
            DensityKernel.Triangular => (Math.Sqrt(6), 1),
            _ => throw new ArgumentOutOfRangeException(nameof(kernel), kernel, "There is no such kernel."),
        };

    /// <summary>A kernel's shape, with a height of 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> ShapeAt(DensityKernel kernel, Vector<double> u)
    {
        if (kernel == DensityKernel.Gaussian)
        {
            return LaneMath.ExpOfLogWeight(u * u * -0.5);
        }

        Vector<double> drop = kernel == DensityKernel.Triangular ? Vector.Abs(u) : u * u;
        Vector<double> shape = Vector.MaxNative(Vector<double>.One - drop, Vector<double>.Zero);
        return kernel switch
        {
            DensityKernel.Biweight => shape * shape,
            DensityKernel.Triweight => shape * shape * shape,
            _ => shape,
        };
    }

    private Span<double> Deviations(int field, int block, double origin)
    {
        ReadOnlySpan<double> mean = fields[field].RotationAxis is null ? default : engine.Mean;
        Span<double> room = cloud.Scratch(0)[0][..cloud.LanesIn(block)];
        ReadOnlySpan<double> values = mean.IsEmpty
            ? cloud.Lanes(cloud.Current[field], block)
            : cloud.Deviations(fields, field, block, mean, room);
        BlockLoops.Best.Deviations(room, values, origin, fields[field].IsAngle);
        return room;
    }

    private Split SplitAt(int field, double origin, double deviation)
    {
        cloud.Weights.Refresh();

        var threshold = new Vector<double>(deviation);
        var below = new Vector<double>(double.NegativeInfinity);
        var above = new Vector<double>(double.PositiveInfinity);
        double mass = 0;
        for (int block = 0; block < cloud.Blocks; block++)
        {
            ReadOnlySpan<Vector<double>> values = Deviations(field, block, origin).Vectors();
            var weights = MemoryMarshal.Cast<double, Vector<double>>(cloud.Weights.Linear(block));
            double scale = cloud.Weights.Scale(block);

            Vector<double> weightBelow = Vector<double>.Zero;
            if (scale > 0)
            {
                for (int i = 0; i < values.Length; i++)
                {
                    Vector<double> isBelow = Vector.LessThanOrEqual<double>(values[i], threshold);
                    Vector<double> hasWeight = Vector.GreaterThan<double>(weights[i], Vector<double>.Zero);
                    Vector<double> countsBelow = hasWeight & isBelow;
                    Vector<double> countsAbove = Vector.AndNot(hasWeight, isBelow);

                    weightBelow += weights[i] & isBelow;
                    below = Vector.ConditionalSelect(countsBelow, Vector.MaxNative(below, values[i]), below);
                    above = Vector.ConditionalSelect(countsAbove, Vector.MinNative(above, values[i]), above);
                }
            }

            mass += scale * Vector.Sum(weightBelow);
        }

        return new Split(mass, NearestBelow: below.Largest(), NearestAbove: -(-above).Largest());
    }

    /// <summary>The weight at or below a deviation, and the nearest points with weight on each side.</summary>
    private readonly record struct Split(double MassBelow, double NearestBelow, double NearestAbove);
}
