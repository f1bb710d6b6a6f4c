using ModelGen.CompilerServices;

namespace ModelGen.Tracking;

/// <summary>One sensor's readings in a frame, as numbers, with their results. The weak ones come last.</summary>
internal sealed class FrameReadings(int expected, int mostComponents)
{
    private double[] numbers = new double[expected * mostComponents];
    private ReadingResult[] results = new ReadingResult[expected];

    public int MostComponents => mostComponents;

    public Signature Sensor { get; private set; } = null!;

    public int Components { get; private set; }

    public int StrongCount { get; private set; }

    public int Count { get; private set; }

    public Span<ReadingResult> Results => results.AsSpan(0, Count);

    public ReadOnlySpan<double> this[int reading] => numbers.AsSpan(reading * Components, Components);

    public void Begin(Signature sensor, int strong, int weak)
    {
        int count = checked(strong + weak);
        Buffers.Reserve(ref numbers, checked(count * sensor.Outputs.Length));
        Buffers.Reserve(ref results, count);
        Sensor = sensor;
        Components = sensor.Outputs.Length;
        StrongCount = strong;
        Count = count;
    }

    public void Set(int reading, ReadOnlySpan<double> components)
    {
        bool isMissing = false;
        for (int i = 0; i < components.Length; i++)
        {
            isMissing |= double.IsNaN(components[i]);
            if (double.IsInfinity(components[i]))
            {
                Require.Reading(components[i], $"{NameOf(reading)}.{Sensor.Outputs[i].Name}");
            }
        }

        components.CopyTo(numbers.AsSpan(reading * Components));
        results[reading] = new() { Outcome = isMissing ? ReadingOutcome.Missing : ReadingOutcome.Unpaired };
    }

    private string NameOf(int reading) =>
        reading < StrongCount ? $"readings[{reading}]" : $"weak[{reading - StrongCount}]";
}
