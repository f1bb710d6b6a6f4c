using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Turns a model into the members that are generated for it: one part for what is shared, and one a filter.
/// </summary>
internal static class Units
{
    public static IEnumerable<ModelPart> Of(ModelSpec model)
    {
        var support = new Support(model);
        var gaussian = new GaussianModel(model);

        // A count has no slope, so only a Jacobian that the user has written is declared.
        IEnumerable<Member> jacobians = model
            .Methods.Where(method => method.HasJacobian && (!model.State.HasCounts || method.UserJacobian is not null))
            .SelectMany(method => JacobianUnit.Declare(support, gaussian, method));
        yield return new ModelPart(
            null,
            [InterfaceUnit.Declare(support), .. jacobians, .. SupportUnit.Declare(support, gaussian)]
        );

        foreach (FilterSpec filter in FilterSpec.In(model.Filters))
        {
            TypeDeclaration type = Declare(filter.Kind, new FilterClass(filter.ClassName, support), gaussian);
            Expression[] marks = filter.IsGaussian ? new BlindSensors(model, gaussian, filter).Marks() : [];
            yield return new ModelPart(filter.ClassName, [type with { Attributes = marks }]);
        }

        if (model.Timeline is { } timeline)
        {
            yield return new ModelPart(TimelineSpec.ClassName, [new TimelineUnit(support, timeline).Declare()]);
        }

        foreach (MissingFilter missing in model.Missing)
        {
            string name = missing.Filter.ClassName;
            yield return new ModelPart(name, [StandInUnit.Declare(new FilterClass(name, support), missing)]);
        }
    }

    private static TypeDeclaration Declare(FilterKinds kind, FilterClass filter, GaussianModel gaussian) =>
        kind switch
        {
            FilterKinds.Ekf => new EkfUnit(filter, gaussian).Declare(),
            FilterKinds.EkfBank => new BankUnit(filter, gaussian).Declare(),
            FilterKinds.Tracker => new TrackerUnit(filter, gaussian).Declare(),
            FilterKinds.Ukf => DenseUnit.Ukf.Declare(filter),
            FilterKinds.SquareRootEkf => DenseUnit.SquareRoot.Declare(filter),
            FilterKinds.Information => DenseUnit.Information.Declare(filter),
            FilterKinds.Particle => ParticleUnit.Declare(filter),
            FilterKinds.RaoBlackwellized => new RaoBlackwellizedUnit(filter).Declare(),
            FilterKinds.Imm => new ImmUnit(filter).Declare(),
            FilterKinds.Grid => GridUnit.Declare(filter),
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };
}
