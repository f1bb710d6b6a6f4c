using ModelGen.Auditing;

namespace ModelGen.Tests;

/// <summary>What the audit's tests share.</summary>
internal static class Audits
{
    /// <summary>The findings of some steps, each of which is given its number from 0.</summary>
    public static IReadOnlyList<AuditFinding> Of<T>(IFilter<T> filter, int steps, Action<int> step)
    {
        using FilterAudit audit = filter.StartAuditing();
        for (int k = 0; k < steps; k++)
        {
            step(k);
        }

        return audit.Findings;
    }

    public static void AreClean(IEnumerable<AuditFinding> findings) =>
        Assert.True(!findings.Any(), string.Join("\n", findings));

    /// <summary>There is one finding, and it is this one.</summary>
    public static AuditFinding Is(
        IEnumerable<AuditFinding> findings,
        AuditFindingKind kind,
        string method,
        string field
    )
    {
        Assert.True(findings.Count() == 1, "Expected one finding, but there were: " + string.Join("\n", findings));
        AuditFinding finding = findings.Single();
        Assert.True(
            (finding.Kind, finding.Method, finding.Field) == (kind, method, field),
            $"{finding.Kind}: {finding}"
        );
        return finding;
    }

    public static Rigged.IFilter Create(string name, Rigged model) =>
        name switch
        {
            "ekf" => new Rigged.Ekf(model),
            "iterated ekf" => new Rigged.Ekf(model, new() { Iterations = 10 }),
            "ukf" => new Rigged.Ukf(model),
            "square-root" => new Rigged.SquareRootEkf(model),
            "information" => new Rigged.InformationFilter(model),
            "grid" => new Rigged.GridFilter(model, new GridAxis(-8, 8, 33), new GridAxis(-6, 6, 15)),
            "particle" => new Rigged.ParticleFilter(model, Particles(300)),
            _ => new Rigged.RaoBlackwellizedFilter(model, Particles(300)),
        };

    public static IReadOnlyList<AuditFinding> OfLooks(Rigged.IFilter filter, int steps = 20) => Of(filter, steps, k =>
        {
            filter.Predict();
            filter.UpdateLook(Math.Sin(k));
        });
}
