using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>Chooses the generated algebra that a model's Gaussian filters need, and tells the runtime of it.</summary>
internal sealed class EquationsUnit(Support support, GaussianModel gaussian)
{
    // An Ekf with a fused step needs this second copy only to iterate or be observed, which is not worth a long build.
    private const int MostOperationsOfCopy = 3000;

    private readonly List<Member> members = [];

    /// <summary>What the properties so far refer to.</summary>
    public IReadOnlyList<Member> Members => members;

    private ModelSpec Model => support.Model;

    private bool HasCovariance => Model.Filters.HasFlag(FilterKinds.Ekf);

    private bool HasFactor => (Model.Filters & (FilterKinds.SquareRootEkf | FilterKinds.Information)) != 0;

    /// <summary>The properties of a method's <c>Signature</c> that give its algebra.</summary>
    public IEnumerable<Labelled> Declare(MethodSpec method)
    {
        if (method.Kind is not (MethodKind.Transition or MethodKind.Measurement))
        {
            return [];
        }

        StepSparsity? byDerivatives = HasCovariance || HasFactor ? gaussian.SparsityOf(method) : null;
        StepSparsity? byPoints = gaussian.TransformOf(method)?.Sparsity;
        Labelled[] smoothing = method.IsSensor
            ? []
            : Smoothing([.. new[] { byDerivatives, byPoints }.OfType<StepSparsity>()]);

        List<Labelled> properties = [];
        if (byDerivatives is not null)
        {
            bool writesCovariance = HasCovariance && gaussian.Affords(AlgebraKind.Ekf, method);
            bool writesFactor = HasFactor && gaussian.Affords(AlgebraKind.Factor, method);
            Labelled[] onCovariance = writesCovariance ? OnCovariance(method, byDerivatives) : [];
            Labelled[] onFactor = writesFactor ? OnFactor(method, byDerivatives, "OnFactor") : [];
            Labelled[] parts = [.. onCovariance, .. onFactor, .. smoothing];
            properties.AddRange(parts.Length == 0 ? [] : [Equations("Equations", parts)]);
        }

        if (byPoints is not null)
        {
            // Even with no algebra, these tell the runtime that there is a transform.
            properties.Add(Equations("SigmaEquations", [.. OnFactor(method, byPoints, "Unscented"), .. smoothing]));
            properties.Add(new Labelled("SigmaNoiseColumns", byPoints.NoiseJacobian.Columns));
        }

        return properties;
    }

    private static Labelled Equations(string property, Labelled[] parts) =>
        new(property, new Creation(Types.Library("StepEquations")) { Properties = parts });

    private Labelled[] OnCovariance(MethodSpec method, StepSparsity sparsity)
    {
        int most = gaussian.StepOf(method) is null ? int.MaxValue : MostOperationsOfCopy;
        string name = support.TakeMember(method.Name + "OnCovariance");
        return Add("OnCovariance", new AlgebraUnit(Model.State, method, sparsity).OnCovariance(name, most));
    }

    private Labelled[] OnFactor(MethodSpec method, StepSparsity sparsity, string suffix)
    {
        string name = support.TakeMember(method.Name + suffix);
        return Add("OnFactor", new AlgebraUnit(Model.State, method, sparsity).OnFactor(name));
    }

    // One class serves every way to linearise the transition.
    private Labelled[] Smoothing(StepSparsity[] ways)
    {
        if (ways.Length == 0 || Model.State.Count > SmoothingStep.MostFields)
        {
            return [];
        }

        Sparsity jacobian = ways.Select(way => way.Jacobian).Aggregate((a, b) => a.SharedWith(b));
        string name = support.TakeMember("SmoothingStep");
        members.Add(SmoothingUnit.Declare(name, Model.State, jacobian));
        return [new("Smoothing", new Creation(name))];
    }

    private Labelled[] Add(string property, Method? step)
    {
        if (step is null)
        {
            return [];
        }

        members.Add(step);
        return [new(property, new Symbol(step.Name))];
    }
}
