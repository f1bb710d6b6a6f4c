using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;
using ModelGen.Geometry;

namespace ModelGen;

/// <summary>
/// How the fields of a state or a reading add and subtract. A point has its angles within ±π, and each rotation as its
/// rotation vector. A step between points has the rotation's local error there. A result may overwrite an argument.
/// </summary>
internal sealed class FieldSpace(FieldDescription[] fields)
{
    /// <summary>The numbers of the fields that are angles.</summary>
    public int[] Angles { get; } = Where(fields, field => field.IsAngle);

    /// <summary>The number of the first field of each rotation.</summary>
    public int[] Rotations { get; } = Where(fields, field => field.RotationAxis == 0);

    public int[] Bounded { get; } = Where(fields, field => field.IsBounded);

    /// <summary>Whether some output can go round by whole turns.</summary>
    public bool HasTurns => Angles.Length + Rotations.Length > 0;

    /// <summary>Writes the step from one point to another, the short way round.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Subtract(ReadOnlySpan<double> to, ReadOnlySpan<double> from, Span<double> step)
    {
        SubtractUnwrapped(to, from, step);
        Wrap(step);
    }

    /// <summary>The same, with the whole turns that angles have.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SubtractUnwrapped(ReadOnlySpan<double> to, ReadOnlySpan<double> from, Span<double> step)
    {
        if (Rotations.Length > 0)
        {
            SubtractWithRotations(to, from, step);
            return;
        }

        for (int i = 0; i < fields.Length; i++)
        {
            step[i] = to[i] - from[i];
        }
    }

    /// <summary>One field of the step from one point to another.</summary>
    public double Difference(int field, ReadOnlySpan<double> to, ReadOnlySpan<double> from)
    {
        if (fields[field].RotationAxis is not int axis)
        {
            return fields[field].Wrap(to[field] - from[field]);
        }

        int first = field - axis;
        Vector3d error = RotationFields.Between(RotationFields.Read(from, first), RotationFields.Read(to, first));
        return ((ReadOnlySpan<double>)[error.X, error.Y, error.Z])[axis];
    }

    /// <summary>Writes the point that a step leads to, which may lie outside the bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<double> point, ReadOnlySpan<double> step, Span<double> result)
    {
        AddUnwrapped(point, step, result);
        Wrap(result);
    }

    /// <summary>The same, with the whole turns that angles have.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddUnwrapped(ReadOnlySpan<double> point, ReadOnlySpan<double> step, Span<double> result)
    {
        if (Rotations.Length > 0)
        {
            AddWithRotations(point, step, result);
            return;
        }

        for (int i = 0; i < fields.Length; i++)
        {
            result[i] = point[i] + step[i];
        }
    }

    /// <summary>Brings the angles of a point or a step within ±π.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Wrap(Span<double> values)
    {
        foreach (int field in Angles)
        {
            values[field] = ModelMath.WrapAngle(values[field]);
        }
    }

    /// <summary>Moves each field of a point that is outside its bounds onto them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clamp(Span<double> point)
    {
        foreach (int field in Bounded)
        {
            point[field] = Math.Clamp(point[field], fields[field].Min, fields[field].Max);
        }
    }

    private static int[] Where(FieldDescription[] fields, Func<FieldDescription, bool> test) =>
        [.. Enumerable.Range(0, fields.Length).Where(field => test(fields[field]))];

    [MethodImpl(Dense.Kernel)]
    private void SubtractWithRotations(ReadOnlySpan<double> to, ReadOnlySpan<double> from, Span<double> step)
    {
        for (int i = 0; i < fields.Length; i++)
        {
            if (fields[i].RotationAxis is null)
            {
                step[i] = to[i] - from[i];
            }
        }

        foreach (int first in Rotations)
        {
            Vector3d error = RotationFields.Between(RotationFields.Read(from, first), RotationFields.Read(to, first));
            RotationFields.Write(error, step, first);
        }
    }

    [MethodImpl(Dense.Kernel)]
    private void AddWithRotations(ReadOnlySpan<double> point, ReadOnlySpan<double> step, Span<double> result)
    {
        for (int i = 0; i < fields.Length; i++)
        {
            if (fields[i].RotationAxis is null)
            {
                result[i] = point[i] + step[i];
            }
        }

        foreach (int first in Rotations)
        {
            Vector3d turned = RotationFields.Turn(RotationFields.Read(point, first), RotationFields.Read(step, first));
            RotationFields.Write(turned, result, first);
        }
    }
}
