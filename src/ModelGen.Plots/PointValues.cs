using ModelGen.Geometry;

namespace ModelGen.Plots;

/// <summary>Where the points of a cloud are drawn.</summary>
internal static class PointValues
{
    /// <summary>One field of every point. For a rotation, that is the mean's field plus the point's local error.</summary>
    public static ReadOnlySpan<double> Of<TState>(CloudFilter<TState> cloud, int field)
    {
        if (cloud.Fields[field].RotationAxis is not int axis)
        {
            return cloud.Values(field);
        }

        int first = field - axis;
        var mean = new double[cloud.Fields.Length];
        cloud.CopyFieldsTo(cloud.Mean, mean);
        Rotation back = Rotation.Exp(new Vector3d(mean[first], mean[first + 1], mean[first + 2])).Inverse;

        ReadOnlySpan<double> x = cloud.Values(first);
        ReadOnlySpan<double> y = cloud.Values(first + 1);
        ReadOnlySpan<double> z = cloud.Values(first + 2);
        var values = new double[cloud.Count];
        for (int i = 0; i < values.Length; i++)
        {
            Vector3d error = (back * Rotation.Exp(new Vector3d(x[i], y[i], z[i]))).Log();
            ReadOnlySpan<double> components = [error.X, error.Y, error.Z];
            values[i] = mean[field] + components[axis];
        }

        return values;
    }
}
