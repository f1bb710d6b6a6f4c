namespace ModelGen;

/// <summary>
/// The probability that a normal distribution puts beyond a grid's edges. A sum over cells could not tell it from the
/// error of cells that are too wide. So each axis in turn is conditioned on those before, in standard deviations.
/// </summary>
internal sealed class MassOffGrid
{
    // A normal distribution has under 1e-18 of its mass beyond this many standard deviations.
    private const double Reach = 9;

    // Panels start about a standard deviation wide. One is halved until that changes its probability by less than the
    // tolerance, or until it is so narrow that it holds no more than that.
    private const int Panels = 16;
    private const double Tolerance = 1e-8;
    private const int MostHalvings = 26;

    private readonly int fieldCount;

    // The fields whose axes have edges, which leaves out angles.
    private readonly int[] bounded;
    private readonly GridAxis[] axes;
    private readonly double[] mean;
    private readonly double[] covariance;
    private readonly double[] factor;

    // The state is mean + factor × draws.
    private readonly double[] draws;

    public MassOffGrid(Lattice lattice, FieldDescription[] fields)
    {
        fieldCount = fields.Length;
        bounded = [.. lattice.Continuous.Where(field => !fields[field].IsAngle)];
        axes = [.. bounded.Select(field => lattice.AxisOf(field)!)];
        mean = new double[bounded.Length];
        draws = new double[bounded.Length];
        covariance = new double[bounded.Length * bounded.Length];
        factor = new double[covariance.Length];
    }

    private int Size => bounded.Length;

    public double Of(GaussianPrior prior)
    {
        bool reachesEdge = false;
        for (int row = 0; row < Size; row++)
        {
            mean[row] = prior.Mean[bounded[row]];
            for (int column = 0; column < Size; column++)
            {
                covariance[row * Size + column] = prior.Covariance[bounded[row] * fieldCount + bounded[column]];
            }

            double room = Math.Min(mean[row] - axes[row].Min, axes[row].Max - mean[row]);
            reachesEdge |= Reach * Math.Sqrt(covariance[row * Size + row]) > room;
        }

        if (!reachesEdge)
        {
            return 0;
        }

        Cholesky.Factor(factor, covariance, Size);
        return Math.Clamp(FromAxis(0), 0, 1);
    }

    /// <summary>The probability that a standard normal variable exceeds a value.</summary>
    private static double Above(double value)
    {
        double tail = Math.Abs(value) > Reach ? 0 : StandardNormal.BothTails(value) / 2;
        return value > 0 ? tail : 1 - tail;
    }

    /// <summary>The probability of lying off this axis or a later one, given the draws of the earlier ones.</summary>
    private double FromAxis(int axis)
    {
        if (axis == Size)
        {
            return 0;
        }

        ReadOnlySpan<double> row = factor.AsSpan().Row(axis, Size);
        double shift = Dense.Dot(draws.AsSpan(0, axis), row);
        double toMin = axes[axis].Min - mean[axis] - shift;
        double toMax = axes[axis].Max - mean[axis] - shift;
        double stdDev = row[axis];

        draws[axis] = 0;
        if (stdDev == 0)
        {
            return toMin > 0 || toMax < 0 ? 1 : FromAxis(axis + 1);
        }

        double low = toMin / stdDev;
        double high = toMax / stdDev;
        double outside = Above(-low) + Above(high);
        if (!MovesLaterAxes(axis))
        {
            return outside + (1 - outside) * FromAxis(axis + 1);
        }

        return outside + Integrate(axis, Math.Max(low, -Reach), Math.Min(high, Reach));
    }

    private bool MovesLaterAxes(int axis)
    {
        for (int later = axis + 1; later < Size; later++)
        {
            if (factor[later * Size + axis] != 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The probability that an axis's draw is in a range, and that a later axis is left.</summary>
    private double Integrate(int axis, double low, double high)
    {
        if (!(low < high))
        {
            return 0;
        }

        double width = (high - low) / Panels;
        double total = 0;
        Point left = At(axis, low);
        for (int panel = 1; panel <= Panels; panel++)
        {
            Point right = At(axis, low + panel * width);
            total += Simpson(axis, left, Between(axis, left, right), right, MostHalvings);
            left = right;
        }

        return total;
    }

    private double Simpson(int axis, Point left, Point middle, Point right, int halvingsLeft)
    {
        Point lower = Between(axis, left, middle);
        Point upper = Between(axis, middle, right);
        double width = right.Draw - left.Draw;
        double ends = left.Height + right.Height;
        double whole = width / 6 * (ends + 4 * middle.Height);
        double halves = width / 12 * (ends + 2 * middle.Height + 4 * (lower.Height + upper.Height));
        if (halvingsLeft == 0 || !(Math.Abs(halves - whole) > Tolerance))
        {
            return halves;
        }

        return Simpson(axis, left, lower, middle, halvingsLeft - 1)
            + Simpson(axis, middle, upper, right, halvingsLeft - 1);
    }

    private Point Between(int axis, Point left, Point right) => At(axis, (left.Draw + right.Draw) / 2);

    private Point At(int axis, double draw)
    {
        draws[axis] = draw;
        double density = Math.Exp(-0.5 * draw * draw - SpecialFunctions.LogRootTau);
        return new Point(draw, density * FromAxis(axis + 1));
    }

    private readonly record struct Point(double Draw, double Height);
}
