namespace ModelGen.Generator.Models;

/// <summary>
/// How a sensor's reading starts a track. The initial method takes the reading, and each other input of it either has
/// a default or is the sensor's input of the same name and type.
/// </summary>
/// <param name="Reading">The initial method's input that takes the reading.</param>
internal sealed record TrackStart(InputSpec Reading)
{
    /// <summary>Null if the sensor cannot start tracks.</summary>
    public static TrackStart? Of(MethodSpec initial, MethodSpec sensor)
    {
        InputSpec[] own = [.. initial.Inputs.Where(input => !Shares(sensor, input))];
        InputSpec? reading = own.FirstOrDefault(input => input.TypeName == sensor.Output.TypeName);
        bool hasTheRest = own.All(input => input == reading || input.Default is not null);
        return reading is not null && hasTheRest ? new TrackStart(reading) : null;
    }

    public static bool Shares(MethodSpec sensor, InputSpec input) =>
        sensor.Inputs.Any(each => each.Name == input.Name && each.TypeName == input.TypeName);
}
