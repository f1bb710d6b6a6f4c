using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Filters;

/// <summary>Turns a model into its generated files: one for what is shared, and one a filter.</summary>
internal static class Units
{
    /// <summary>The filters that replace each draw by its mean and variance.</summary>
    public const FilterKinds Gaussian =
        FilterKinds.Ekf | FilterKinds.EkfBank | FilterKinds.Ukf | FilterKinds.SquareRootEkf | FilterKinds.Information;

    /// <summary>Each filter's flag, the name of its class, and what writes it.</summary>
    public static IReadOnlyList<(
        FilterKinds Kind,
        string Class,
        Action<CodeWriter, GaussianModel> Write
    )> All { get; } =
    [
        (FilterKinds.Ekf, "Ekf", EkfUnit.Write),
        (FilterKinds.Particle, "ParticleFilter", (writer, model) => ParticleUnit.Write(writer, model.Spec)),
        (FilterKinds.EkfBank, "EkfBank", BankUnit.Write),
        (FilterKinds.Ukf, DenseUnit.Ukf.Name, DenseUnit.Ukf.Write),
        (FilterKinds.SquareRootEkf, DenseUnit.SquareRoot.Name, DenseUnit.SquareRoot.Write),
        (FilterKinds.Information, DenseUnit.Information.Name, DenseUnit.Information.Write),
        (FilterKinds.Grid, "GridFilter", (writer, model) => GridUnit.Write(writer, model.Spec)),
        (FilterKinds.RaoBlackwellized, "RaoBlackwellizedFilter", (writer, model) =>
            RaoBlackwellizedUnit.Write(writer, model.Spec)
        ),
    ];

    public static IEnumerable<SourceFile> Write(ModelSpec model)
    {
        var gaussian = new GaussianModel(model);
        yield return SourceFile.Of(model, null, writer =>
        {
            SupportUnit.WriteInterface(writer, model);
            foreach (MethodSpec method in model.Methods.Where(method => method.HasJacobian))
            {
                JacobianUnit.Write(writer, model, method);
            }

            SupportUnit.Write(writer, model, (model.Filters & Gaussian) != 0 ? gaussian : null);
        });

        foreach (var unit in All.Where(unit => model.Filters.HasFlag(unit.Kind)))
        {
            yield return SourceFile.Of(model, unit.Class, writer => unit.Write(writer, gaussian));
        }
    }
}
