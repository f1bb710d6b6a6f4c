using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Adds the ordinary case of an <c>Ekf</c>'s step to a method: the model, its slopes and the algebra in one piece of
/// straight-line code. It returns if the step is ordinary, and otherwise falls through with nothing changed.
/// </summary>
internal sealed class FusedStep(MomentStruct moments, CallSite site, KalmanStep step)
{
    // A value that takes no more cycles than this is computed where it is needed, so that it holds no register.
    private const int QuickDepth = 6;

    private readonly Routine body = site.Body;
    private readonly MethodSpec method = site.Method;

    private Node[] Slopes =>
        [.. step.Slopes.Select(entry => entry.Opposite ?? entry).Where(slope => !slope.IsConstant)];

    /// <param name="values">The transition's outputs.</param>
    public void AddPredict(IEnumerable<Node> values)
    {
        WritePredict(values);
        var advance = new Evaluate(Engine.Call("Advance"));
        body.Add(new If(step.IsOrdinary, [.. NoteProcessNoise(), advance, new Return()]));
    }

    /// <summary>A prediction that only writes the next moments, for an engine to mix.</summary>
    public void AddMotion(IEnumerable<Node> values)
    {
        WritePredict(values);
        body.Add(new If(step.IsOrdinary, new Return()));
    }

    public void AddUpdate()
    {
        WriteUpdate(step.Innovation!);
        body.Add(new If(step.IsOrdinary, new Return(Apply("Apply"))));
    }

    /// <summary>The step of an <see cref="ExactUpdate"/>.</summary>
    public void AddExactUpdate(ExactCombination[] combinations)
    {
        Variable noise = body.Span(ExactUpdate.ProcessNoise, Types.ReadOnlySpan);
        body.Bind(ExactUpdate.ProcessNoise, noise);
        body.Add(new Declare(noise, Engine.Call("ProcessNoise", step.Mean.Length)));
        WriteUpdate(step.Innovation!);
        if (combinations.Length == 0)
        {
            body.Add(new If(step.IsOrdinary, new Return(Apply("Apply"))));
            return;
        }

        static Expression Informs(ExactCombination each) =>
            Engine.Call("Informs", new Collection([.. each.Slopes]), each.Variance, each.IsPresent);
        body.Add(new Evaluate(Engine.Call("BeginExact")));
        body.Add(
            new If(new AllOf([step.IsOrdinary, .. combinations.Select(Informs)]), new Return(Apply("ApplyExact")))
        );
    }

    /// <summary>An update that only writes the next moments and returns its score, for an engine to weigh.</summary>
    public void AddUngatedUpdate()
    {
        WriteUpdate(step.Innovation!);
        body.Add(new If(step.IsOrdinary, new Return(Score(step.Innovation!))));
    }

    public void AddScore()
    {
        Innovation innovation = step.Innovation!;
        moments.DeclareNow(body);
        body.Add(new Gap(), new If(innovation.IsOrdinary, new Return(Score(innovation))));
    }

    private Expression Apply(string name)
    {
        Innovation innovation = step.Innovation!;
        Expression present = innovation.Present.IsConstant
            ? (int)innovation.Present.Value
            : new Filled("(int)({0})", innovation.Present);
        return Engine.Call(name, innovation.Nis, innovation.Determinant, present, method.Output.Count, site.Gate);
    }

    private Expression Score(Innovation innovation) =>
        Expression.Library("EkfEngine").Call("Score", innovation.Nis, innovation.Determinant, method.Output.Count);

    private void WritePredict(IEnumerable<Node> values)
    {
        moments.DeclareNow(body);
        Variable next = moments.DeclareNext(body);
        body.Add(new Comment($"{method.Name}, and its Jacobians F in the state and L in the draws."));
        body.Add(new Compute([.. values, .. Slopes]));
        body.Add(new Comment("P′ = F P Fᵀ + L Lᵀ"));
        AssignMoments(next);
    }

    private void WriteUpdate(Innovation innovation)
    {
        moments.DeclareNow(body);
        Variable next = moments.DeclareNext(body);
        body.Add(new Comment($"{method.Name}, the innovation y, and the Jacobians H in the state and M in the draws."));
        body.Add(new Compute([.. innovation.Residuals.Where(residual => residual.Depth > QuickDepth), .. Slopes]));
        const string Factored = "S = H P Hᵀ + M Mᵀ, factored as L D Lᵀ, and y whitened by L⁻¹.";
        const string Summed = "A = Hᵀ R⁻¹ H in the fields that are seen, and I + A P inverted by cofactors.";
        body.Add(new Comment(step.IsInInformation ? Summed : Factored));
        body.Add(new Compute(innovation.Covariances));
        body.Add(new Compute(innovation.Determinant, innovation.Nis, innovation.IsOrdinary));
        body.Add(new Comment("x′ = x + K y and P′ = P − K S Kᵀ"));
        AssignMoments(next);
    }

    private Statement[] NoteProcessNoise()
    {
        Node[] variances = step.ProcessNoise;
        int[] noisy = [.. Enumerable.Range(0, variances.Length).Where(field => !variances[field].IsZero)];
        if (noisy.Length == 0)
        {
            return [];
        }

        Variable noise = body.Span("processNoise", Types.Span);
        return
        [
            new Declare(noise, Engine.Call("ProcessNoise", variances.Length)),
            .. noisy.Select(field => new Assign(noise[field], variances[field])),
        ];
    }

    private void AssignMoments(Variable next) => moments.Assign(body, next, [.. step.Moments], step.Columns);
}
