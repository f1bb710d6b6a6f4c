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

    public static Method Reset(CallSite site)
    {
        site.Body.Add(new Evaluate(Engine.Call("Initialize", site.Signature, site.Function)));
        return site.AsReset;
    }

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

    public TypeDeclaration Declare(FilterClass filter)
    {
        filter.Add(Reset(filter.Site(filter.Model.Initial)));

        CallSite predict = filter.Site(filter.Model.Transition);
        predict.CheckArguments();
        predict.Body.Add(Predict(predict));
        filter.Add(predict.AsPredict);

        foreach (MethodSpec sensor in filter.Model.Sensors)
        {
            CallSite update = filter.Site(sensor);
            update.CheckArguments();
            update.Body.Add(Update(update, update.Gate, apply: true));

            CallSite score = filter.Site(sensor);
            score.CheckArguments();
            score.Body.Add(Update(score, Expression.Default, apply: false));
            filter.Add(update.AsUpdate, score.AsScore);
        }

        return filter.Declare(
            new Foundation(Base, EngineType, Foundation.Options(Options), filter.Support.Signatures),
            Summary
        );
    }
}
