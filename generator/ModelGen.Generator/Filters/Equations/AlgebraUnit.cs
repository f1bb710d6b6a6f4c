using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Declares the algebra of a step on a method that the runtime has linearised. It needs only the constants in the
/// Jacobians, so it serves wherever they come from: derivatives at any point, the user's own, or sigma points.
/// </summary>
internal sealed class AlgebraUnit
{
    private readonly MethodSpec method;
    private readonly StepSparsity sparsity;
    private readonly StepOperands operands;
    private readonly Linearized linearized;
    private readonly Routine body = new() { Spills = Spilling.Always };
    private readonly FrameRoutine frame;

    public AlgebraUnit(ShapeSpec state, MethodSpec method, StepSparsity sparsity)
    {
        // The runtime wraps the angles: those of the innovation before the step, and those of the mean after it.
        this.method = method with { Output = method.Output.Flat };
        this.sparsity = sparsity;
        operands = new StepOperands(new Graph(), state.Flat);
        linearized = operands.Read(sparsity, method.Output);
        frame = new FrameRoutine(body, operands);
    }

    /// <summary>The step on the covariance, or null if it takes more than so many operations.</summary>
    public Method? OnCovariance(string name, int mostOperations)
    {
        if (KalmanStep.Of(operands.State, method, linearized, allowsMissing: true) is not { } step)
        {
            return null;
        }

        if (step.Operations > mostOperations)
        {
            return null;
        }

        // From a mean of 0, the next mean is the correction.
        Node[] moved = Rewriter.Replace([step.IsOrdinary, .. step.Mean], Op.State, _ => operands.Graph.Zero);
        Open(withFactor: false);
        Variable next = frame.Open("NextCovariance", operands.Triangle);
        if (step.Innovation is { } innovation)
        {
            WriteUpdate(innovation, moved.Skip(1));
        }

        body.Add(new Comment(method.IsSensor ? "P′ = P − K S Kᵀ" : "P′ = F P Fᵀ + L Lᵀ"));
        body.AssignAll(next, step.Covariance.Upper);
        return Declare(name, moved[0], "covariance");
    }

    /// <summary>The step on its factor, or null if that is too large.</summary>
    public Method? OnFactor(string name)
    {
        if (FactorStep.Of(operands, method, linearized) is not { } step)
        {
            return null;
        }

        Open(withFactor: true);
        Variable nextFactor = frame.Open("NextFactor", operands.Triangle);
        Variable next = frame.Open("NextCovariance", operands.Triangle);
        if (step.Innovation is { } innovation)
        {
            WriteUpdate(innovation, step.Correction);
        }

        body.Add(new Comment(method.IsSensor ? "S′, from Bierman's update." : "S′, the triangle of [F S, L]."));
        body.AssignAll(nextFactor, step.Factor.Transposed.Upper);
        body.Add(new Comment("P′ = S′ S′ᵀ"));
        Matrix covariance = step.Factor.Gram();
        body.AssignAll(next, covariance.Upper);
        return Declare(name, step.IsOrdinary & KalmanStep.AllFinite([.. covariance.Diagonal]), "covariance's factor");
    }

    private void Open(bool withFactor)
    {
        frame.OpenMoments(withFactor);
        frame.OpenJacobians(sparsity);
    }

    private void WriteUpdate(Innovation innovation, IEnumerable<Node> correction)
    {
        Variable residuals = frame.Open("Residuals", method.Output.Count);
        Variable conditionals = frame.Open("Conditionals", innovation.Conditionals.Length);
        Variable moves = frame.Open("Correction", operands.State.Count);
        body.Bind(Op.Reading, component => residuals[component.Index]);

        body.Add(new Comment("Each component given the earlier ones, and how far they move the mean."));
        body.AssignAll(conditionals, innovation.Conditionals);
        body.AssignAll(moves, correction);
        body.Add(new Assign(frame.Frame.Dot("Nis"), innovation.Nis));
        body.Add(new Assign(frame.Frame.Dot("Determinant"), innovation.Determinant));
    }

    private Method Declare(string name, Node isOrdinary, string subject)
    {
        body.Add(new Gap());
        if (method.IsSensor)
        {
            body.Add(new Return(isOrdinary));
        }
        else
        {
            frame.ConcludePredict(isOrdinary, [.. linearized.NoiseJacobian.Gram().Diagonal]);
        }

        return new Method(name, Types.Bool, frame.Frame)
        {
            Access = Accesses.Private,
            Form = MethodForm.Static,
            Jit = Jit.Optimized,
            Summary = $"What <c>{method.Name}</c> does to the {subject}.",
            Body = body,
        };
    }
}
