using ModelGen.Auditing;

namespace ModelGen.Tests;

[Trait("Speed", "Slow")]
public sealed class GalleryAuditTests : IDisposable
{
    // The runs that are in the gallery to show a failure, and what fails in them.
    private static readonly Dictionary<(string Example, string Run), AuditFindingKind> Unsound = new()
    {
        [("growth", "Ekf")] = AuditFindingKind.Nonlinearity,
        [("growth", "Ukf")] = AuditFindingKind.Nonlinearity,
        [("track", "never resampled")] = AuditFindingKind.Collapse,
        [("clutter", "width 0.01 with 100 particles")] = AuditFindingKind.Collapse,
    };

    private readonly string folder = Directory.CreateTempSubdirectory("gallery-").FullName;

    // Importance sampling has no filter, and neither an IMM nor a tracker has an audit.
    public static TheoryData<string> Names =>
        [.. Example.All.Select(example => example.Name).Except(["importance", "aircraft", "pedestrians"])];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_audit_finds_nothing_but_the_failures_that_are_meant(string name)
    {
        var settings = new Settings(TextWriter.Null, TextWriter.Null, folder) { Name = name, Audits = [] };
        Example.All.Single(example => example.Name == name).Run(settings);
        Assert.NotEmpty(settings.Audits);
        foreach ((string run, FilterAudit audit) in settings.Audits)
        {
            if (Unsound.TryGetValue((name, run), out AuditFindingKind kind))
            {
                Assert.Equal([kind], audit.Findings.Select(finding => finding.Kind).Distinct());
            }
            else
            {
                Audits.AreClean(audit.Findings);
            }
        }
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);
}
