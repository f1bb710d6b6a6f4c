using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;

namespace ModelGen.Generator.Filters;

/// <summary>A generated method's way to the buffers of the runtime's <c>StepFrame</c>.</summary>
internal sealed class FrameRoutine(Routine body, StepOperands operands)
{
    public Variable Frame { get; } = body.Variable("frame", Types.Library("StepFrame"));

    /// <summary>Declares a span over one of the frame's buffers, which is named after it.</summary>
    public Variable Open(string buffer, int length) => Open(Frame, buffer, length);

    /// <summary>The same for a buffer of another frame.</summary>
    public Variable Open(Variable frame, string buffer, int length, string? name = null)
    {
        Variable span = body.Span(name ?? buffer, Types.Span);
        body.Add(new Declare(span, frame.Call(buffer, length)));
        return span;
    }

    /// <summary>Binds the current covariance, and its factor if it is wanted.</summary>
    public void OpenMoments(bool withFactor)
    {
        int first = operands.State.Count;
        int triangle = operands.Triangle;
        Variable covariance = Open("Covariance", triangle);
        Variable? factor = withFactor ? Open("Factor", triangle) : null;
        Expression Source(int place) => place < triangle ? covariance[place] : factor![place - triangle];
        body.Bind(Op.Moment, moment => Source(moment.Index - first));
    }

    /// <summary>
    /// Returns whether a prediction is ordinary, and only if so notes what it has added to each variance.
    /// </summary>
    public void ConcludePredict(Node isOrdinary, Node[] processNoise)
    {
        body.Add(new If(!isOrdinary, new Return(false)));
        body.AssignAll(Open("ProcessNoise", processNoise.Length), processNoise);
        body.Add(new Return(true));
    }

    /// <summary>Declares and binds the two Jacobians.</summary>
    public (Variable Jacobian, Variable NoiseJacobian) OpenJacobians(StepSparsity sparsity)
    {
        Variable jacobian = Open("Jacobian", sparsity.Jacobian.Length);
        Variable noiseJacobian = Open("NoiseJacobian", sparsity.NoiseJacobian.Length);
        body.Bind(StepOperands.JacobianSpan, jacobian);
        body.Bind(StepOperands.NoiseJacobianSpan, noiseJacobian);
        return (jacobian, noiseJacobian);
    }
}
