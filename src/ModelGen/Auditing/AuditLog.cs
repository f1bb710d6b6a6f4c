using System.Globalization;
using System.Numerics;
using ModelGen.Auditing;

namespace ModelGen;

/// <summary>
/// An audit's findings, with one for each field of a method, and the symptoms that may become findings.
/// </summary>
internal sealed class AuditLog
{
    /// <summary>
    /// How many steps in a row make a mild symptom a finding. A wide prior or an outlier upsets a sound filter for
    /// two or three.
    /// </summary>
    public const int Persistent = 5;

    private readonly List<AuditFinding> findings = [];

    // Whether each symptom showed at its latest steps, with the newest in the lowest bit.
    private readonly Dictionary<(string Symptom, string Method, string Field), uint> histories = [];

    // During a batch: by how many the readings that show each symptom outnumber those that do not.
    private Dictionary<(string Symptom, string Method, string Field), int>? votes;

    public IReadOnlyList<AuditFinding> Findings => findings;

    /// <summary>How many predictions have been audited.</summary>
    public long Step { get; set; }

    /// <summary>A number for a finding, the same in every culture.</summary>
    public static string Show(double value, int digits = 3) =>
        value.ToString($"G{digits}", CultureInfo.InvariantCulture);

    /// <summary>A finding at this step, which is not yet reported.</summary>
    public AuditFinding Draft(AuditFindingKind kind, string method, string field, string problem, string remedy) =>
        new(kind, method, field, Step, problem, remedy);

    public void Report(AuditFindingKind kind, string method, string field, string problem, string remedy) =>
        Report(Draft(kind, method, field, problem, remedy));

    /// <summary>Adds a finding, unless its field already has one that is as telling.</summary>
    public void Report(AuditFinding finding)
    {
        int earlier = findings.FindIndex(each => HaveOneCause(each, finding));
        if (earlier < 0)
        {
            findings.Add(finding);
        }
        else if (finding.Kind < findings[earlier].Kind)
        {
            findings.RemoveAt(earlier);
            findings.Add(finding);
        }
    }

    /// <summary>Takes back a finding that later steps have disproved.</summary>
    public void Withdraw(AuditFinding finding) => findings.Remove(finding);

    public bool Has(AuditFindingKind kind, string method) =>
        findings.Exists(finding => finding.Kind == kind && finding.Method == method);

    /// <summary>
    /// Notes whether a symptom shows now, and says whether it has for <see cref="Persistent"/> steps.
    /// </summary>
    public bool Persists(string symptom, string method, string field, bool shows) =>
        CountLatest(Persistent, (symptom, method, field), shows) == Persistent;

    /// <summary>The same, for a symptom that may come and go: whether it has shown at half of twice as many.</summary>
    public bool Recurs(string symptom, string method, string field, bool shows) =>
        CountLatest(2 * Persistent, (symptom, method, field), shows) >= Persistent;

    /// <summary>A new run has begun, so no symptom has lasted.</summary>
    public void ForgetSymptoms() => histories.Clear();

    /// <summary>Begins the readings of a batch, which together are one step of each symptom.</summary>
    public Batch BeginBatch()
    {
        votes = [];
        return new Batch(this);
    }

    /// <summary>Notes the symptoms that most of the batch's readings have shown.</summary>
    private void EndBatch()
    {
        Dictionary<(string, string, string), int> cast = votes!;
        votes = null;
        foreach (((string, string, string) key, int lead) in cast)
        {
            CountLatest(Persistent, key, shows: lead > 0);
        }
    }

    private int CountLatest(int steps, (string Symptom, string Method, string Field) key, bool shows)
    {
        uint history = (histories.GetValueOrDefault(key) << 1) | (shows ? 1u : 0u);
        if (votes is null)
        {
            histories[key] = history;
        }
        else
        {
            votes[key] = votes.GetValueOrDefault(key) + (shows ? 1 : -1);
        }

        return BitOperations.PopCount(history & ((1u << steps) - 1));
    }

    // A collapse is of the state's fields, whose names a reading may share.
    private static bool HaveOneCause(AuditFinding a, AuditFinding b) =>
        a.Method == b.Method
        && a.Field == b.Field
        && (a.Kind == AuditFindingKind.Collapse) == (b.Kind == AuditFindingKind.Collapse);

    /// <summary>The time during which a batch's readings are checked.</summary>
    public readonly struct Batch(AuditLog log) : IDisposable
    {
        public void Dispose() => log.EndBatch();
    }
}
