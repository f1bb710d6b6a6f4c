using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Declares a Gaussian filter whose steps are all in the runtime, which it hands the model's methods.
/// </summary>
/// <param name="Base">Its base class.</param>
/// <param name="EngineType">Its engine.</param>
/// <param name="Options">The type of its options.</param>
/// <param name="Summary">What it is.</param>
internal sealed record DenseUnit(string Base, string EngineType, string Options, string Summary)
{
    public static DenseUnit Ukf { get; } =
        new(
            "GaussianFilter",
            "UkfEngine",
            "UkfOptions",
            "The unscented Kalman filter, with sigma points over the state and the draws."
        );

    public static DenseUnit SquareRoot { get; } =
        new(
            "GaussianFilter",
            "SquareRootEngine",
            "EkfOptions",
            "The extended Kalman filter on a factor of the covariance."
        );

    public static DenseUnit Information { get; } =
        new(
            "InformationFilter",
            "InformationEngine",
            "EkfOptions",
            "The extended Kalman filter that can start with no information."
        );

    public static Expression Initialize(CallSite site) => Engine.Call("Initialize", site.Signature, site.Function);

    public static Statement Predict(CallSite site) =>
        new Evaluate(Engine.Call("Predict", site.Signature, site.Function));

    public static Statement Update(CallSite site, Expression gate, Expression apply) =>
        new Return(
            Engine.Call(
                "Update",
                site.Signature,
                site.Function,
                site.ReadingNumbers,
                gate,
                new Labelled("apply", apply)
            )
        );

    public static Method ResetToStationary(FilterClass filter)
    {
        CallSite site = filter.Site(filter.Model.Transition);
        Expression initial = filter.Support.FunctionOf(filter.Model.Initial, [ModelField, .. filter.Kept.Values]);
        site.CheckArguments();
        site.Body.Add(new Evaluate(Engine.Call("ResetToStationary", initial, site.Function)));
        return new Method("ResetToStationary", Types.Void, site.InputParameters())
        {
            Summary =
                $"Starts again from the distribution that <c>{site.Method.Name}</c> leaves unchanged. If there is none,\n"
                + "it throws <c>FilterException</c>, but an information filter leaves a unit root's directions diffuse.",
            Body = site.Body,
        };
    }

    /// <summary>Adds the steps of a sensor that every Gaussian filter leaves to the runtime.</summary>
    public static void AddBatchAndForecast(FilterClass filter, MethodSpec sensor, bool hasSigmaPoints)
    {
        filter.Add(BatchUnit.Gaussian(filter, sensor, CheckStart(filter, hasSigmaPoints)));
        var forecast = new ForecastSite(filter.Support, sensor);
        CallSite site = forecast.Site;
        filter.Add(forecast.Declare(spans => Engine.Call("Forecast", [site.Signature, site.Function, .. spans])));
    }

    /// <summary>The statement that turns aside to the audited prediction.</summary>
    public static Statement DivertPredict(FilterClass filter, CallSite from, bool hasSigmaPoints) =>
        AuditUnit.DivertPredict(filter, from, site =>
            [
                .. CheckStart(filter, hasSigmaPoints),
                AuditUnit.Check("CheckPredict", site.Signature, site.Function, site.Plain),
            ]
        );

    /// <summary>The statement that turns aside to an audited update.</summary>
    public static Statement DivertUpdate(FilterClass filter, CallSite from, bool hasSigmaPoints, Expression? applies)
    {
        Statement[] Checks(CallSite site, Variable result) =>
            [
                .. CheckStart(filter, hasSigmaPoints),
                AuditUnit.Check("CheckUpdate", site.Signature, site.Function, site.Plain, site.ReadingNumbers, result),
            ];
        return AuditUnit.DivertUpdate(filter, from, Checks, applies);
    }

    public TypeDeclaration Declare(FilterClass filter)
    {
        bool hasSigmaPoints = this == Ukf;
        filter.AddStart(Initialize);
        filter.Add(ResetToStationary(filter));

        CallSite predict = filter.Site(filter.Model.Transition);
        predict.Body.Add(DivertPredict(filter, predict, hasSigmaPoints));
        predict.CheckArguments();
        predict.Body.Add(Predict(predict));
        filter.Add(predict.AsPredict);

        foreach (MethodSpec sensor in filter.Model.Sensors)
        {
            CallSite update = filter.Site(sensor);
            update.Body.Add(DivertUpdate(filter, update, hasSigmaPoints, applies: null));
            update.CheckArguments();
            update.Body.Add(Update(update, update.Gate, apply: true));

            CallSite score = filter.Site(sensor);
            score.CheckArguments();
            score.Body.Add(Update(score, Expression.Default, apply: false));
            filter.Add(update.AsUpdate, score.AsScore);
            AddBatchAndForecast(filter, sensor, hasSigmaPoints);
        }

        return filter.Declare(
            new Foundation(Base, EngineType, Foundation.Options(Options), filter.Support.Signatures),
            Summary
        );
    }

    // An audit begins after the constructor, so its first step looks back at the initial method for a flat spot.
    private static Statement[] CheckStart(FilterClass filter, bool hasSigmaPoints)
    {
        Support support = filter.Support;
        MethodSpec initial = filter.Model.Initial;
        Expression[] bound = [ModelField, .. filter.Kept.Values];
        Expression[] forms = [support.FunctionOf(initial, bound), support.PlainOf(initial, bound)];
        return hasSigmaPoints ? [] : [AuditUnit.Check("CheckStart", [support.SignatureOf(initial), .. forms])];
    }
}
