using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// A copy of a Gaussian filter's estimate. An axis is a column of the covariance's Cholesky factor, so a step along one
/// is a standard deviation in any units.
/// </summary>
internal sealed class Belief
{
    private readonly FieldSpace space;
    private readonly FieldDescription[] fields;
    private readonly double[] factor;

    public Belief(KalmanEngine engine)
    {
        space = engine.Space;
        fields = engine.Fields;
        Size = engine.Size;
        IsWhole = engine.HasMoments;
        Mean = [.. engine.Current(Size)];

        var covariance = new double[Size * Size];
        engine.UnpackCovariance(covariance);
        factor = new double[Size * Size];
        Cholesky.Factor(factor, covariance, Size);
        StdDevs = [.. Mean.Select((_, field) => Math.Sqrt(Math.Max(0, covariance[field * Size + field])))];
        Axes = [.. Enumerable.Range(0, Size).Where(axis => factor[axis * Size + axis] > 0)];
    }

    public int Size { get; }

    /// <summary>False while an information filter has no estimate, and its mean is only where it linearises.</summary>
    public bool IsWhole { get; }

    public double[] Mean { get; }

    public double[] StdDevs { get; }

    /// <summary>The axes that have any variance. Each is numbered as the first field that it moves.</summary>
    public int[] Axes { get; }

    /// <summary>How far one standard deviation along an axis moves a field.</summary>
    public double Reach(int axis, int field) => factor[field * Size + axis];

    /// <summary>The state that lies some standard deviations along one axis.</summary>
    public double[] Along(int axis, double distance) => At(each => each == axis ? distance : 0);

    /// <summary>As much of a signed distance along an axis as the bounds leave.</summary>
    public double Within(int axis, double distance)
    {
        foreach (int field in space.Bounded)
        {
            double reached = Mean[field] + distance * Reach(axis, field);
            double inside = Math.Clamp(reached, fields[field].Min, fields[field].Max);
            distance = inside == reached ? distance : (inside - Mean[field]) / Reach(axis, field);
        }

        return distance;
    }

    /// <summary>The state that lies so many standard deviations along each axis, within the bounds.</summary>
    public double[] At(Func<int, double> distanceAlong)
    {
        double[] distances = [.. Enumerable.Range(0, Size).Select(distanceAlong)];
        double Offset(int field) => Dense.Dot(factor.AsSpan().Row(field, Size), distances);
        double[] state = [.. Enumerable.Range(0, Size).Select(Offset)];
        space.Add(Mean, state, state);
        space.Clamp(state);
        return state;
    }

    /// <summary>The mean with one field moved.</summary>
    public double[] Moving(int field, double offset)
    {
        var state = new double[Size];
        state[field] = offset;
        space.AddUnwrapped(Mean, state, state);
        return state;
    }
}
