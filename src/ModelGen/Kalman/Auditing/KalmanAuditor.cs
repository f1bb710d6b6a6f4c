using System.ComponentModel;
using ModelGen.Auditing;

namespace ModelGen.CompilerServices;

/// <summary>Audits the steps of a Gaussian filter, given how the filter saw each method.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class KalmanAuditor : StepAuditor
{
    // How many standard deviations out a field that has no variance at all is searched for a way off its flat spot.
    private const double FarOut = 4;

    // A signal below this share of the noise is rounding.
    private const double LeastSignal = 1e-9;

    private readonly KalmanEngine engine;
    private readonly LinearityCheck linearity;
    private readonly BlindnessCheck blindness;

    private protected KalmanAuditor(KalmanEngine engine)
        : base(engine)
    {
        this.engine = engine;
        linearity = new LinearityCheck(Log);
        blindness = new BlindnessCheck(Log);
        Prior = new Belief(engine);
    }

    /// <summary>The estimate before the step.</summary>
    private protected Belief Prior { get; private set; }

    internal override void OnRestart()
    {
        base.OnRestart();
        blindness.Suspect = null;
    }

    /// <summary>
    /// Where a batch writes its results. With no gate they are not needed, and might change how it fails.
    /// </summary>
    private protected static Span<UpdateResult> RoomFor(Span<UpdateResult> results, int count, Gate gate) =>
        results.IsEmpty && !gate.IsOpen ? new UpdateResult[count] : results;

    /// <summary>What has become of one reading of a batch.</summary>
    private protected static UpdateResult ResultAt(ReadOnlySpan<UpdateResult> results, int index, double[] reading)
    {
        if (!results.IsEmpty)
        {
            return results[index];
        }

        int present = Readings.CountPresent(reading);
        return present == 0 ? UpdateResult.Missing : new(UpdateResult.StatusOf(present, reading.Length), double.NaN, 0);
    }

    private protected override void RememberPrior() => Prior = new Belief(engine);

    /// <summary>Looks for a field that is certain only because the initial method is flat in its draws.</summary>
    private protected void CheckInitial(PlainMethod initial, LinearView view)
    {
        bool IsStuck(int field) => view.Noises[field] == 0 && Prior.StdDevs[field] == 0 && Prior.IsWhole;
        foreach (AuditFinding finding in FlatInDraws(initial, view, IsStuck, distance: 1))
        {
            Log.Report(finding);
        }
    }

    private protected void CheckTransition(PlainMethod transition, LinearView view)
    {
        // Without sigma points the new mean is the method's value, by whichever code the step really took.
        double[] generated = view.IsUnscented ? view.Values : [.. engine.Current(engine.Size)];
        foreach (int field in engine.Space.Bounded)
        {
            bool isHeld = generated[field] == engine.Fields[field].Min || generated[field] == engine.Fields[field].Max;
            generated[field] = isHeld ? view.Values[field] : generated[field];
        }

        int[] outputs = [.. Enumerable.Range(0, engine.Size)];
        if (CheckAgreement(transition, view, generated, outputs) is not { } centre)
        {
            return;
        }

        foreach ((int output, Departure departure) in Departure.Measure(transition, view, centre).Index())
        {
            linearity.Check(transition, view, output, departure, isSensor: false);
        }

        blindness.Suspect = FlatInDraws(transition, view, field => view.StdDevs[field] == 0, FarOut).FirstOrDefault();
    }

    private protected void CheckSensor(PlainMethod sensor, LinearView view, double[] reading, UpdateResult result)
    {
        int[] present = [.. Enumerable.Range(0, reading.Length).Where(output => !double.IsNaN(reading[output]))];
        if (CheckAgreement(sensor, view, view.Values, present) is not { } centre || !result.IsAccepted)
        {
            return;
        }

        // A silent output moves nothing, however it bends.
        Departure[] departures = Departure.Measure(sensor, view, centre);
        foreach (int output in present.Where(output => !BlindnessCheck.IsSilent(view, output)))
        {
            linearity.Check(sensor, view, output, departures[output], isSensor: true);
        }

        blindness.CheckOutputs(sensor, view, reading, present);
        if (present.Any(output => view.Signals[output] > LeastSignal * view.Noises[output]))
        {
            Idle.NoteUseful(sensor);
        }
        else
        {
            Idle.NoteIdle(sensor, Prior.Mean, Array.ConvertAll(Prior.StdDevs, stdDev => stdDev == 0));
        }

        blindness.CheckFields(sensor, view, Prior, posterior: new Belief(engine));
    }

    /// <summary>
    /// Compares values and slopes. If they agree and the filter has an estimate, gives the method's value at its mean.
    /// </summary>
    private PlainResult? CheckAgreement(PlainMethod method, LinearView view, double[] generated, int[] outputs)
    {
        Belief belief = view.Belief;
        var agreement = new Agreement(method, Log);
        if (agreement.Holds)
        {
            agreement.CheckRepeats(belief.Mean, elsewhere: belief.At(_ => 1));
        }

        double SpreadOf(double stdDev, int output) => outputs.Contains(output) ? stdDev : double.PositiveInfinity;
        agreement.CheckValues(
            belief.Mean,
            generated,
            state => method.AtMeans(state),
            [.. view.StdDevs.Select(SpreadOf)]
        );
        bool hasEstimate = Prior.IsWhole && belief.IsWhole;
        if (!agreement.Holds || !hasEstimate || method.AtMeans(belief.Mean) is not { } centre)
        {
            return null;
        }

        if (!view.IsUnscented)
        {
            var slopes = new SlopeCheck(method, view, centre, Log);
            Array.ForEach(outputs, slopes.Check);
        }

        return agreement.Holds ? centre : null;
    }

    /// <summary>The findings for those fields, of the ones that have no variance, which the draws can move.</summary>
    private IEnumerable<AuditFinding> FlatInDraws(
        PlainMethod method,
        LinearView view,
        Func<int, bool> hasNoVariance,
        double distance
    )
    {
        int[] fields = [.. Enumerable.Range(0, engine.Size).Where(hasNoVariance)];
        if (fields.Length == 0 || NoiseResponse.Of(method, view.Belief.Mean, distance) is not { } responses)
        {
            return [];
        }

        return from field in fields
            let response = responses[field]
            where response.Size > response.Slack + method.Rounding * view.Magnitude(field)
            select linearity.FlatSpot(method, field, "its noise", expected: 0, response.Size);
    }
}
