using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Declares a method's unscented transform and its whole unscented step, for its bound struct, and the kernel that both
/// call.
/// </summary>
internal sealed class SigmaUnit
{
    // As many as the runtime's frame has.
    private const int Weights = 4;

    private readonly Support support;
    private readonly MethodSpec method;
    private readonly SigmaTransform? transform;
    private readonly Kernel? kernel;

    public SigmaUnit(Support support, MethodSpec method, SigmaTransform? transform)
    {
        this.support = support;
        this.method = method;
        this.transform = transform;
        if (transform is { Lanes.Axes: > 0 })
        {
            kernel = transform.Lanes.Declare(support.NewScope().TakeMember("PointsKernel")) with
            {
                Summary = "The outputs that can bend, at a vector of sigma points.",
            };
        }
    }

    public Member[] Declare() => kernel is null ? [Transform(), Step()] : [Transform(), Step(), kernel];

    private Method Transform()
    {
        (Routine body, FrameRoutine frame, Variable sigma) = Begin(hasBody: transform is not null);
        Method declaration = Implement("TryTransform", body, frame.Frame, sigma);
        if (transform is null)
        {
            body.Add(new Return(false));
            return declaration;
        }

        RunPoints(body, frame, sigma, transform);
        Variable value = frame.Open(sigma, "Value", transform.Mean.Length);
        (Variable jacobian, Variable noiseJacobian) = frame.OpenJacobians(transform.Sparsity);
        body.Add(
            new Comment("Slopes between opposite points, or by derivatives where they lie on a line, and curvatures.")
        );
        body.AssignNonZeros(jacobian, transform.Jacobian);
        body.AssignNonZeros(noiseJacobian, transform.NoiseJacobian);
        body.AssignAll(value, transform.Mean);
        body.Add(new Gap(), new Return(transform.IsOrdinary));
        return declaration with { Jit = Jit.Optimized };
    }

    private Method Step()
    {
        SigmaStep? step = transform is null ? null : SigmaStep.Of(transform, method);
        (Routine body, FrameRoutine frame, Variable sigma) = Begin(hasBody: step is not null);
        Variable reading = body.Span("reading", Types.ReadOnlySpan);
        Method declaration = Implement("TryStep", body, frame.Frame, sigma, reading);
        if (step is null)
        {
            body.Add(new Return(false));
            return declaration;
        }

        RunPoints(body, frame, sigma, transform!);
        body.Bind(Op.Reading, component => reading[component.Index]);
        int triangle = transform!.Operands.Triangle;
        Variable nextMean = frame.Open("NextMean", step.Mean.Length);
        Variable nextFactor = frame.Open("NextFactor", triangle);
        Variable next = frame.Open("NextCovariance", triangle);
        body.Add(new Comment("The slopes between opposite points are A = J S, and their curvatures are more noise."));
        body.Add(new Compute(transform.IsOrdinary));
        body.Add(
            new Comment(method.IsSensor ? "S′ = S U, where U Uᵀ = I − Aᵀ (A Aᵀ + R)⁻¹ A." : "S′ S′ᵀ = A Aᵀ + L Lᵀ")
        );
        body.AssignAll(nextFactor, step.Factor.Transposed.Upper);
        body.AssignAll(nextMean, step.Mean);
        body.AssignAll(next, step.Covariance.Upper);
        if (step.Innovation is { } innovation)
        {
            body.Add(new Assign(frame.Frame.Dot("Nis"), innovation.Nis));
            body.Add(new Assign(frame.Frame.Dot("Determinant"), innovation.Determinant));
            body.Add(new Gap(), new Return(step.IsOrdinary));
        }
        else
        {
            frame.ConcludePredict(step.IsOrdinary, step.ProcessNoise);
        }

        return declaration with
        {
            Jit = Jit.Optimized,
        };
    }

    private static Method Implement(string name, Routine body, params Parameter[] parameters) =>
        new(name, Types.Bool, parameters) { Interface = Types.Library("IEvaluable"), Body = body };

    private (Routine Body, FrameRoutine Frame, Variable Sigma) Begin(bool hasBody)
    {
        var bound = new BoundMethod(support, method);
        Routine body = hasBody ? bound.NewBody().Body : bound.NewScope().Body;
        body.Spills = Spilling.Always;
        var frame = new FrameRoutine(body, transform?.Operands ?? new StepOperands(new Graph(), support.Model.State));
        return (body, frame, body.Variable("sigma", Types.Library("SigmaFrame")));
    }

    private void RunPoints(Routine body, FrameRoutine frame, Variable sigma, SigmaTransform points)
    {
        Variable mean = frame.Open("Mean", support.Model.State.Count);
        body.Bind(Op.State, field => mean[field.Index]);
        frame.OpenMoments(withFactor: true);
        body.Bind(SigmaTransform.WeightsSpan, frame.Open(sigma, "Weights", Weights));
        if (kernel is null)
        {
            return;
        }

        SigmaLanes lanes = points.Lanes;
        body.Add(
            new Comment($"{lanes.Count} points: the centre, and both sides of each axis along which it can bend.")
        );
        Variable offsets = frame.Open(sigma, "Offsets", lanes.OffsetsLength);
        IEnumerable<(int Place, Node Value)> steps = lanes.Offsets(points.Operands.Factor, points.Spread);
        body.Add(steps.Select(step => new Assign(offsets[step.Place], step.Value)));
        body.Add(new Evaluate(kernel.Creation.Call("Run", sigma.Call("Points", lanes.Count, lanes.Stride))), new Gap());
        body.Bind(SigmaLanes.ResultsSpan, frame.Open(sigma, "Results", lanes.ResultsLength));
    }
}
