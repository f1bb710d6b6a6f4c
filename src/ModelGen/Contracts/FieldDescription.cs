using System.Collections.Immutable;
using System.ComponentModel;

namespace ModelGen;

/// <summary>One number of a state or a reading.</summary>
public sealed class FieldDescription
{
    /// <summary>
    /// For generated code: describes a continuous field, or a discrete one if it has <paramref name="values"/>.
    /// </summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public FieldDescription(string name, bool isAngle = false, params (int Value, string Name)[] values)
    {
        Name = name;
        IsAngle = isAngle;
        Values = [.. values.Select(each => each.Value)];
        ValueNames = [.. values.Select(each => each.Name)];
    }

    /// <summary>
    /// The path to the field, such as <c>Position.X</c> or <c>Weights[2]</c>. A single number is called <c>Value</c>.
    /// </summary>
    public string Name { get; }

    /// <summary>Whether the field is marked <see cref="AngleAttribute">[Angle]</see>.</summary>
    public bool IsAngle { get; }

    /// <summary>
    /// For one of the three fields of a <see cref="Geometry.Rotation"/>, its axis: 0, 1 or 2. The field's value is that
    /// component of <see cref="Geometry.Rotation.Log"/>, and its variance is that of the local error about that axis.
    /// </summary>
    public int? RotationAxis { get; init; }

    /// <summary>The least value that its <see cref="BoundsAttribute">[Bounds]</see> allow, or −∞.</summary>
    public double Min { get; init; } = double.NegativeInfinity;

    /// <summary>The greatest value that they allow, or +∞.</summary>
    public double Max { get; init; } = double.PositiveInfinity;

    /// <summary>Whether the field is a <see langword="bool"/> or an enum.</summary>
    public bool IsDiscrete => !Values.IsEmpty;

    /// <summary>
    /// Whether the field is an <see langword="int"/> of the state. Each particle holds a whole number, and an estimate
    /// that is given as a state is rounded.
    /// </summary>
    public bool IsCount { get; init; }

    /// <summary>The values that a discrete field can take, as numbers.</summary>
    public ImmutableArray<int> Values { get; }

    /// <summary>The name of each of <see cref="Values"/>.</summary>
    public ImmutableArray<string> ValueNames { get; }

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal bool IsBounded => double.IsFinite(Min) || double.IsFinite(Max);

    /// <summary>Whether the field can be moved by any small amount.</summary>
    internal bool IsContinuous => !IsDiscrete && !IsCount;

    /// <summary>Whether a wide spread of the field comes round on itself.</summary>
    internal bool IsCircular => IsAngle || RotationAxis is not null;

    /// <summary>A value or a difference of this field, wrapped if it is an angle.</summary>
    internal double Wrap(double value) => IsAngle ? ModelMath.WrapAngle(value) : value;
}
