using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>Declares a method's unscented transform, for its bound struct, and the kernel that it calls.</summary>
internal static class SigmaUnit
{
    // As many as the runtime's frame has.
    private const int Weights = 4;

    public static Member[] Declare(Support support, MethodSpec method, SigmaTransform? transform)
    {
        var bound = new BoundMethod(support, method);
        Routine body = transform is null ? bound.NewScope().Body : bound.NewBody().Body;
        var frame = new FrameRoutine(body, transform?.Operands ?? new StepOperands(new Graph(), support.Model.State));
        Variable sigma = body.Variable("sigma", Types.Library("SigmaFrame"));
        var declaration = new Method("TryTransform", Types.Bool, frame.Frame, sigma)
        {
            Interface = Types.Library("IEvaluable"),
            Body = body,
        };
        if (transform is null)
        {
            body.Add(new Return(false));
            return [declaration];
        }

        Variable mean = frame.Open("Mean", support.Model.State.Count);
        body.Bind(Op.State, field => mean[field.Index]);
        frame.OpenMoments(withFactor: true);
        body.Bind(SigmaTransform.WeightsSpan, frame.Open(sigma, "Weights", Weights));

        Member[] kernel = [];
        if (transform.Lanes.Axes > 0)
        {
            kernel = [RunPoints(body, frame, sigma, transform, support.NewScope().TakeMember("PointsKernel"))];
        }

        Variable value = frame.Open(sigma, "Value", transform.Mean.Length);
        (Variable jacobian, Variable noiseJacobian) = frame.OpenJacobians(transform.Sparsity);
        body.Add(
            new Comment("Slopes between opposite points, or by derivatives where they lie on a line, and curvatures.")
        );
        body.AssignNonZeros(jacobian, transform.Jacobian);
        body.AssignNonZeros(noiseJacobian, transform.NoiseJacobian);
        body.AssignAll(value, transform.Mean);
        body.Add(new Gap(), new Return(transform.IsOrdinary));
        return [declaration with { Jit = Jit.Optimized }, .. kernel];
    }

    private static Kernel RunPoints(
        Routine body,
        FrameRoutine frame,
        Variable sigma,
        SigmaTransform transform,
        string name
    )
    {
        SigmaLanes lanes = transform.Lanes;
        Kernel kernel = lanes.Declare(name) with
        {
            Summary = "The outputs that can bend, at a vector of sigma points.",
        };
        body.Add(
            new Comment($"{lanes.Count} points: the centre, and both sides of each axis along which it can bend.")
        );
        Variable offsets = frame.Open(sigma, "NewOffsets", lanes.OffsetsLength, "offsets");
        IEnumerable<(int Place, Node Value)> steps = lanes.Offsets(transform.Operands.Factor, transform.Spread);
        body.Add(steps.Select(step => new Assign(offsets[step.Place], step.Value)));
        body.Add(new Evaluate(kernel.Creation.Call("Run", sigma.Call("Points", lanes.Count, lanes.Stride))), new Gap());
        body.Bind(SigmaLanes.ResultsSpan, frame.Open(sigma, "Results", lanes.ResultsLength));
        return kernel;
    }
}
