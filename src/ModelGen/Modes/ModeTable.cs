using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Numbers the joint values of a state's discrete fields as the compiler does, with the first field changing slowest.
/// </summary>
internal sealed class ModeTable
{
    private readonly FieldDescription[] fields;
    private readonly int[][] choices;
    private readonly int[][] values =
    [
        [],
    ];

    public ModeTable(FieldDescription[] fields)
    {
        this.fields = fields;
        choices = [.. fields.Select(field => field.Values.Distinct().ToArray())];
        Discrete = [.. Enumerable.Range(0, fields.Length).Where(field => fields[field].IsDiscrete)];
        Continuous = [.. Enumerable.Range(0, fields.Length).Except(Discrete)];
        foreach (int field in Discrete)
        {
            values = [.. values.SelectMany(earlier => choices[field].Select(value => (int[])[.. earlier, value]))];
        }

        int size = fields.Length;
        IEnumerable<int> covariances = Continuous.SelectMany(
            (row, i) => Continuous[i..].Select(column => size + Dense.PackedIndex(row, column, size))
        );
        PlacesInWhole = [.. Continuous, .. covariances];
    }

    public int Count => values.Length;

    /// <summary>The numbers of the discrete fields.</summary>
    public int[] Discrete { get; }

    /// <summary>The numbers of the others, which each mode has a normal distribution over.</summary>
    public int[] Continuous { get; }

    /// <summary>Where each of a mode's moments lies among those of the whole state.</summary>
    public int[] PlacesInWhole { get; }

    public int[] ValuesOf(int field) => choices[field];

    /// <summary>What a discrete field is in a mode.</summary>
    public int ValueOf(int mode, int field) => values[mode][Array.IndexOf(Discrete, field)];

    /// <summary>The mode of a mean that the user has given.</summary>
    public int ModeOf(ReadOnlySpan<double> mean)
    {
        // The first mode that agrees so far has every later field at its first value.
        int mode = 0;
        foreach (int field in Discrete)
        {
            while (mode < Count && ValueOf(mode, field) != mean[field])
            {
                mode++;
            }

            if (mode == Count)
            {
                Require.Reject($"{nameof(mean)}.{fields[field].Name}", mean[field], "it must be a named value");
            }
        }

        return mode;
    }
}
