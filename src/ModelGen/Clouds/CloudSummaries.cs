using System.Numerics;
using System.Runtime.InteropServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Summaries of a cloud beyond its moments. They sort nothing and keep nothing: each is a few vectorised passes.</summary>
internal sealed class CloudSummaries(Cloud cloud, FieldDescription[] fields)
{
    private const int ModeCandidates = 32,
        MostShifts = 50;

    private readonly double[] centre = new double[fields.Length];
    private readonly double[] shift = new double[fields.Length];

    public double Probability(int field, double value)
    {
        cloud.Weights.Refresh();
        double total = 0;
        for (int block = 0; block < cloud.Blocks; block++)
        {
            total +=
                cloud.Weights.Scale(block)
                * BlockLoops.Best.WeightOf(
                    cloud.Weights.Linear(block),
                    cloud.Lanes(cloud.Current[field], block),
                    value
                );
        }

        return Math.Min(1, total);
    }

    /// <summary>The smallest value with at least the given weight at or below it. An angle's circle is cut opposite <paramref name="origin"/>.</summary>
    public double Quantile(int field, double probability, double origin)
    {
        // Both ends are always values of points with weight, so each pass rules out at least one.
        double low = Split(field, origin, double.NegativeInfinity).Above,
            high = Split(field, origin, double.PositiveInfinity).Below;
        while (low < high)
        {
            double middle = Math.Min(0.5 * low + 0.5 * high, Math.BitDecrement(high));
            (double mass, double below, double above) = Split(field, origin, Math.Max(low, middle));
            (low, high) = mass >= probability - 1e-14 ? (low, below) : (above, high);
        }

        return fields[field].Wrap(low + origin);
    }

    /// <summary>The density at a point, where <paramref name="bandwidth"/> is the kernel's standard deviation.</summary>
    public double Density(int field, double point, DensityKernel kernel, double bandwidth)
    {
        (double reach, double height) = kernel switch
        {
            DensityKernel.Gaussian => (1, 1 / Math.Sqrt(Math.Tau)),
            DensityKernel.Epanechnikov => (Math.Sqrt(5), 3.0 / 4),
            DensityKernel.Biweight => (Math.Sqrt(7), 15.0 / 16),
            DensityKernel.Triweight => (3, 35.0 / 32),
            DensityKernel.Triangular => (Math.Sqrt(6), 1),
            _ => throw new ArgumentOutOfRangeException(nameof(kernel), kernel, "There is no such kernel."),
        };
        cloud.Weights.Refresh();
        double total = 0,
            inverse = 1 / (reach * bandwidth);
        for (int block = 0; block < cloud.Blocks; block++)
        {
            Span<double> values = Deviations(field, block, point);
            foreach (ref Vector<double> value in Dense.Vectors(values))
            {
                Vector<double> u = value * inverse,
                    cap = Vector.MaxNative(
                        Vector<double>.One - (kernel == DensityKernel.Triangular ? Vector.Abs(u) : u * u),
                        Vector<double>.Zero
                    );
                value =
                    kernel == DensityKernel.Gaussian ? LaneMath.ExpOfLogWeight(u * u * -0.5)
                    : kernel == DensityKernel.Biweight ? cap * cap
                    : kernel == DensityKernel.Triweight ? cap * cap * cap
                    : cap;
            }

            total += cloud.Weights.Scale(block) * BlockLoops.Best.WeightedSum(cloud.Weights.Linear(block), values, 0);
        }

        return total * height * inverse;
    }

    /// <summary>Tries windows around evenly spaced points of the posterior, and moves the fullest to its own mean until it rests.</summary>
    public void RobustMean(Span<double> halfWidthsThenResult)
    {
        ReadOnlySpan<double> weights = cloud.Weights.Normalized();
        Span<int> candidates = stackalloc int[ModeCandidates];
        Resample.Systematic(weights, candidates, 0.5);
        (double Mass, int Point) best = default;
        foreach (int candidate in candidates)
        {
            cloud.Current.Read(candidate, centre);
            best =
                WindowMass(halfWidthsThenResult, withShift: false) is var mass && mass > best.Mass
                    ? (mass, candidate)
                    : best;
        }

        cloud.Current.Read(best.Point, centre);
        for (
            double pass = 0, lastMass = 0;
            pass < MostShifts
                && WindowMass(halfWidthsThenResult, withShift: true) is > 0 and var mass
                && mass != lastMass;
            pass++, lastMass = mass
        )
        {
            for (int i = 0; i < fields.Length; i++)
            {
                centre[i] = fields[i].Wrap(centre[i] + shift[i] / mass);
            }
        }

        centre.CopyTo(halfWidthsThenResult);
    }

    private Span<double> Deviations(int field, int block, double origin)
    {
        Span<double> deviations = cloud.Scratch(0)[0][..cloud.LanesIn(block)];
        BlockLoops.Best.Deviations(deviations, cloud.Lanes(cloud.Current[field], block), origin, fields[field].IsAngle);
        return deviations;
    }

    // The weight at or below a deviation, and the nearest points with weight on each side.
    private (double Mass, double Below, double Above) Split(int field, double origin, double at)
    {
        cloud.Weights.Refresh();
        Vector<double> below = new(double.NegativeInfinity),
            above = -below;
        double mass = 0;
        for (int block = 0; block < cloud.Blocks; block++)
        {
            ReadOnlySpan<Vector<double>> values = Dense.Vectors(Deviations(field, block, origin)),
                weights = MemoryMarshal.Cast<double, Vector<double>>(cloud.Weights.Linear(block));
            Vector<double> sum = Vector<double>.Zero;
            for (int i = 0; i < values.Length && cloud.Weights.Scale(block) > 0; i++)
            {
                Vector<double> isBelow = Vector.LessThanOrEqual<double>(values[i], new(at)),
                    isAlive = Vector.GreaterThan<double>(weights[i], Vector<double>.Zero);
                sum += weights[i] & isBelow;
                below = Vector.ConditionalSelect(isAlive & isBelow, Vector.MaxNative(below, values[i]), below);
                above = Vector.ConditionalSelect(
                    Vector.AndNot(isAlive, isBelow),
                    Vector.MinNative(above, values[i]),
                    above
                );
            }

            mass += cloud.Weights.Scale(block) * Vector.Sum(sum);
        }

        return (mass, below.Largest(), -(-above).Largest());
    }

    private double WindowMass(ReadOnlySpan<double> halfWidths, bool withShift)
    {
        double mass = 0;
        Array.Clear(shift);
        for (int block = 0; block < cloud.Blocks; block++)
        {
            Span<double> inside = cloud.Scratch(0)[1][..cloud.LanesIn(block)];
            cloud.Weights.Linear(block).CopyTo(inside);
            for (int field = 0; field < fields.Length; field++)
            {
                Span<Vector<double>> values = Dense.Vectors(Deviations(field, block, centre[field])),
                    weights = Dense.Vectors(inside);
                for (int i = 0; i < values.Length; i++)
                {
                    weights[i] &= Vector.LessThanOrEqual<double>(Vector.Abs(values[i]), new(halfWidths[field]));
                }
            }

            mass += cloud.Weights.Scale(block) * BlockLoops.Best.Sum(inside);
            for (int field = 0; withShift && field < fields.Length; field++)
            {
                shift[field] +=
                    cloud.Weights.Scale(block)
                    * BlockLoops.Best.WeightedSum(inside, Deviations(field, block, centre[field]), 0);
            }
        }

        return mass;
    }
}
