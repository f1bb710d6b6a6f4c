using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>A <see cref="CallSite"/> for the forecast of a sensor's reading.</summary>
internal sealed class ForecastSite
{
    private readonly Support support;
    private readonly Variable[] outputs;

    public ForecastSite(Support support, MethodSpec sensor)
    {
        this.support = support;
        Site = new CallSite(support, sensor);
        outputs = [Site.Body.Span("covariance", Types.Span), Site.Body.Span("means", Types.Span)];
    }

    public CallSite Site { get; }

    public Method AsForecast =>
        new(StepNames.ForecastOf(Sensor), TypeOf(Sensor), [.. Site.InputParameters(), .. outputs.Select(Optional)])
        {
            InheritsSummary = true,
            Body = Site.Body,
        };

    public string Summary =>
        $"The mean and standard deviation of the next reading of <c>{Sensor.Name}</c>, with its noise.\n"
        + $"If they are given, <c>{outputs[0].Name}</c> gets its covariance, row-major, and <c>{outputs[1].Name}</c> "
        + "its means unrounded.";

    private MethodSpec Sensor => Site.Method;

    /// <summary>Whether a sensor has a reading with a mean, which an enum has not.</summary>
    public static bool Suits(MethodSpec sensor) =>
        sensor.ReadingCount > 0 && sensor.Output.Fields.All(field => field.Values.All(each => each.Value is 0 or 1));

    /// <summary>The method that all the filters share, which turns an engine's numbers into readings.</summary>
    public static Method DeclareBuilder(Support support, MethodSpec sensor)
    {
        var body = new Routine();
        Variable numbers = body.Span("numbers", Types.ReadOnlySpan);
        ShapeSpec reading = sensor.Output;
        Expression Number(FieldSpec field, int at) =>
            field.IsFloating ? numbers[at] : new Symbol(Types.Double).Call("Round", numbers[at]);

        // A choice between 0 and 1 has a standard deviation of at most a half, which rounds to 0.
        Filled Build(int first) =>
            new(reading.Build, [.. reading.Fields.Select((field, i) => Number(field, first + i))]);
        body.Add(new Return(new Creation(TypeOf(sensor), Build(0), Build(reading.Count))));
        return new Method(support.ForecastBuilder(sensor), TypeOf(sensor), numbers)
        {
            Form = MethodForm.Static,
            Summary = $"A forecast of <c>{sensor.Name}</c>, from its means and then its standard deviations.",
            Body = body,
        };
    }

    /// <summary>The whole method.</summary>
    /// <param name="callEngine">Gives the engine's numbers, from the spans that it may fill.</param>
    public Method Declare(Func<Expression[], Expression> callEngine)
    {
        Site.CheckInputs();
        Expression numbers = callEngine(outputs);
        Site.Body.Add(new Return(new Symbol(support.Name).Call(support.ForecastBuilder(Sensor), numbers)));
        return AsForecast;
    }

    private static string TypeOf(MethodSpec sensor) => Types.Library("Forecast", sensor.Output.TypeName);

    private static Parameter Optional(Variable span) => new(span, Expression.Default);
}
