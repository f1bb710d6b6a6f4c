using System.Reflection;
using MathNet.Numerics.LinearAlgebra;
using ModelGen.Geometry;

namespace ModelGen.Fuzz.Oracles;

/// <summary>The numbers of a state or a reading, with each rotation as its rotation vector.</summary>
/// <param name="Angles">Whether each number is an angle.</param>
/// <param name="Rotations">The first number of each rotation.</param>
internal sealed record Space(bool[] Angles, int[] Rotations)
{
    public int Count => Angles.Length;

    /// <summary>Of a record or tuple of doubles, vectors and rotations.</summary>
    public static Space Of<T>()
    {
        List<bool> angles = [];
        List<int> rotations = [];
        foreach (ParameterInfo member in MembersOf<T>())
        {
            rotations.AddRange(member.ParameterType == typeof(Rotation) ? [angles.Count] : []);
            angles.AddRange(Enumerable.Repeat(member.IsDefined(typeof(AngleAttribute)), WidthOf(member)));
        }

        return new Space([.. angles], [.. rotations]);
    }

    public static T Build<T>(IEnumerable<double> fields)
    {
        var rest = new Queue<double>(fields);
        Vector3d Next() => new(rest.Dequeue(), rest.Dequeue(), rest.Dequeue());
        object Member(ParameterInfo member) =>
            member.ParameterType.Name switch
            {
                nameof(Rotation) => Rotation.Exp(Next()),
                nameof(Vector3d) => Next(),
                _ => (object)rest.Dequeue(),
            };
        return (T)Activator.CreateInstance(typeof(T), [.. MembersOf<T>().Select(Member)])!;
    }

    /// <summary>The numbers of a record.</summary>
    public static double[] Split<T>(T value)
    {
        static double[] NumbersOf(object? member) =>
            member switch
            {
                Rotation rotation => NumbersOf(rotation.Log()),
                Vector3d vector => [vector.X, vector.Y, vector.Z],
                _ => [(double)member!],
            };
        return
        [
            .. MembersOf<T>().SelectMany(member => NumbersOf(typeof(T).GetProperty(member.Name!)!.GetValue(value))),
        ];
    }

    public Vector<double> Add(Vector<double> point, Vector<double> step) =>
        WithRotations(point + step, first => At(point, first) * At(step, first));

    public Vector<double> Subtract(Vector<double> to, Vector<double> from) =>
        WithRotations(
            (to - from).MapIndexed((i, value) => Angles[i] ? Math.IEEERemainder(value, Math.Tau) : value),
            first => At(from, first).Inverse * At(to, first)
        );

    /// <summary>The number that is missing whenever this one is, and comes first.</summary>
    public int LeaderOf(int field) => Rotations.FirstOrDefault(first => field - first is 1 or 2, field);

    private static ParameterInfo[] MembersOf<T>() => typeof(T).GetConstructors()[0].GetParameters();

    private static int WidthOf(ParameterInfo member) => member.ParameterType == typeof(double) ? 1 : 3;

    private static Rotation At(Vector<double> numbers, int first) =>
        Rotation.Exp(new Vector3d(numbers[first], numbers[first + 1], numbers[first + 2]));

    private Vector<double> WithRotations(Vector<double> numbers, Func<int, Rotation> rotationAt)
    {
        foreach (int first in Rotations)
        {
            (numbers[first], numbers[first + 1], numbers[first + 2]) = rotationAt(first).Log();
        }

        return numbers;
    }
}
