using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Filters;

/// <summary>
/// The names of a filter's public methods for each sensor. A batch gives way to the update of a sensor that has its
/// name, as that of <c>Range</c> does to <c>RangeBatch</c>.
/// </summary>
internal sealed class StepNames
{
    private readonly Dictionary<string, string> batches;

    public StepNames(ModelSpec model)
    {
        string[] own = [.. model.Sensors.Select(CallSite.UpdateName), .. model.Sensors.Select(CallSite.ScoreName)];
        var scope = new NameScope(own);
        batches = model.Sensors.ToDictionary(
            sensor => sensor.Name,
            sensor => scope.TakeMember(CallSite.UpdateName(sensor) + "Batch")
        );
        All = [.. own, .. batches.Values, .. model.Sensors.Select(ForecastOf)];
    }

    public string[] All { get; }

    public static string ForecastOf(MethodSpec sensor) => "Forecast" + sensor.Name;

    public string BatchOf(MethodSpec sensor) => batches[sensor.Name];
}
