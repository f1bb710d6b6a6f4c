using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>Declares the smoother's step, as a class that the runtime calls with the record of each transition.</summary>
internal static class SmoothingUnit
{
    public static TypeDeclaration Declare(string name, ShapeSpec state, Sparsity jacobian) =>
        new(TypeForm.SealedClass, name, [FindGain(new(state), jacobian), Mean(new(state)), Covariance(new(state))])
        {
            Access = Accesses.Private,
            Bases = [Types.Library("SmoothingEquations")],
            Summary = "The Rauch–Tung–Striebel step.",
        };

    private static Method FindGain(SmoothingStep step, Sparsity jacobian)
    {
        (Method method, Variable record) = Begin("TryFindGain", Types.Bool, step, readsLater: false);
        (Matrix gain, Node isOrdinary) = step.FindGain(jacobian);
        Routine body = method.Body!;
        body.Add(new Comment("G = P Fᵀ P′⁻¹"));
        for (int row = 0; row < gain.Rows; row++)
        {
            int start = step.GainStart + row * gain.Columns;
            body.Add(Enumerable.Range(0, gain.Columns).Select(i => new Assign(record[start + i], gain[row, i])));
        }

        body.Add(new Gap(), new Return(isOrdinary));
        return method;
    }

    private static Method Mean(SmoothingStep step)
    {
        (Method method, Variable record) = Begin("SmoothMean", Types.Void, step, readsLater: true);
        method.Body!.Add(new Comment("xₛ = x + G (xₛ′ − x′)"));
        method.Body.AssignAll(record, step.SmoothMean());
        return method;
    }

    private static Method Covariance(SmoothingStep step)
    {
        (Method method, Variable record) = Begin("TrySmoothCovariance", Types.Bool, step, readsLater: true);
        (Matrix covariance, Node isOrdinary) = step.SmoothCovariance();
        Routine body = method.Body!;
        body.Add(new Comment("Pₛ = P + G (Pₛ′ − P′) Gᵀ"));
        body.Add(covariance.Upper.Select((entry, i) => new Assign(record[covariance.Rows + i], entry)));
        body.Add(new Gap(), new Return(isOrdinary));
        return method;
    }

    // Constant lengths let the JIT drop the bounds checks.
    private static (Method Method, Variable Record) Begin(string name, string type, SmoothingStep step, bool readsLater)
    {
        var body = new Routine();
        Variable given = body.Span("record", Types.Span);
        Variable givenLater = body.Span("later", Types.ReadOnlySpan);
        Variable record = body.Span("step", Types.Span);
        Variable later = body.Span("next", Types.ReadOnlySpan);
        body.Add(new Declare(record, given.Call("Slice", 0, step.Length)));
        if (readsLater)
        {
            body.Add(new Declare(later, givenLater.Call("Slice", 0, step.Moments)));
        }

        body.Bind(Op.Moment, at => at.Index < step.Length ? record[at.Index] : later[at.Index - step.Length]);
        var method = new Method(name, type, readsLater ? [given, givenLater] : [given])
        {
            Form = MethodForm.Override,
            Jit = Jit.Optimized,
            Body = body,
        };
        return (method, record);
    }
}
