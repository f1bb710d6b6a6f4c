using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Filters;

/// <summary>Writes the Gaussian filters whose steps are all in the runtime: each hands the model's methods to its own engine.</summary>
/// <param name="Name">The class's name.</param>
/// <param name="Base">Its base class.</param>
/// <param name="Engine">Its engine.</param>
/// <param name="Options">The type of its options.</param>
/// <param name="Summary">What it is.</param>
internal sealed record DenseUnit(string Name, string Base, string Engine, string Options, string Summary)
{
    public static DenseUnit Ukf { get; } =
        new(
            "Ukf",
            "§GaussianFilter",
            "§UkfEngine",
            "§UkfOptions",
            "The unscented Kalman filter, with sigma points over the state and the draws."
        );

    public static DenseUnit SquareRoot { get; } =
        new(
            "SquareRootEkf",
            "§GaussianFilter",
            "§SquareRootEngine",
            "§EkfOptions",
            "The extended Kalman filter on a factor of the covariance."
        );

    public static DenseUnit Information { get; } =
        new(
            "InformationFilter",
            "§InformationFilter",
            "§InformationEngine",
            "§EkfOptions",
            "The extended Kalman filter that can start with no information."
        );

    public void Write(CodeWriter writer, GaussianModel gaussian)
    {
        ModelSpec model = gaussian.Spec;
        using (
            new FilterClass(Name, Base, Engine, $"options, {FilterClass.SignaturesOf(model)}")
            {
                MoreParameters = $", {Options}? options = null",
            }.Open(writer, model, Summary)
        )
        {
            void Step(
                MethodSpec method,
                Func<CallSite, string> header,
                string call,
                Func<CallSite, string> moreArguments
            )
            {
                var site = new CallSite(method);
                ParticleUnit.WriteStep(
                    writer,
                    site,
                    header(site),
                    new Routine().Control($"{call}({site.Signature}, {site.Function}{moreArguments(site)});")
                );
            }

            Step(model.Initial, _ => "override void Reset()", "this.engine.Initialize", _ => "");
            Step(model.Transition, site => site.PredictHeader, "this.engine.Predict", _ => "");
            foreach (MethodSpec sensor in model.Sensors)
            {
                Step(
                    sensor,
                    site => site.UpdateHeader,
                    "return this.engine.Update",
                    site => $", {site.ReadingNumbers}, {site.Gate}, apply: true"
                );
                Step(
                    sensor,
                    site => site.ScoreHeader,
                    "return this.engine.Update",
                    site => $", {site.ReadingNumbers}, default, apply: false"
                );
            }
        }
    }
}
