using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// Interacting multiple models (Blom and Bar-Shalom, 1988). The engine mixes and weighs, and points generated code at
/// one normal distribution after another. That takes an Ekf's fused step, or hands the method back for a dense one.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class ImmEngine : Estimator
{
    private readonly ModeTable table;
    private readonly ModeBeliefs beliefs;
    private readonly Switching start;
    private readonly Switching transition;
    private readonly Mixture mixture;
    private readonly CombinedEstimate estimate;
    private readonly MixedForecast[] forecasts;

    // Takes every dense step, and keeps nothing from one to the next.
    private readonly EkfEngine dense;

    // The log probabilities from which the initial method starts: its routes all leave the first mode.
    private readonly double[] origin;
    private readonly bool[] isMoved;

    private Gate.Quantiles quantiles;
    private double logLikelihood;

    // The step in progress, and where the moments that it is now reading and writing start.
    private Switching switching;
    private int legsBegun;
    private int slot;
    private int selected;
    private int source;
    private int target;
    private double leastNis;

    /// <summary>Creates an engine for a model.</summary>
    /// <param name="options">Those of each mode's filter.</param>
    /// <param name="methods">The model's own methods, the initial one first.</param>
    /// <param name="startRoutes">The ways in which the initial method reaches each mode.</param>
    /// <param name="routes">The same for the transition.</param>
    /// <param name="forms">The forms that the methods take over the continuous fields, an initial one first.</param>
    public ImmEngine(
        EkfOptions? options,
        Signature[] methods,
        (int From, int Motion, int To)[] startRoutes,
        (int From, int Motion, int To)[] routes,
        Signature[] forms
    )
        : base(methods[0].Outputs)
    {
        table = new ModeTable(Fields);
        dense = new EkfEngine(options, forms);
        start = new Switching(methods[0].Name, startRoutes, table.Count);
        transition = new Switching(methods[1].Name, routes, table.Count);
        switching = start;

        // One more slot holds the mixture that a leg starts from.
        isMoved = new bool[Math.Max(start.Slots, transition.Slots)];
        beliefs = new ModeBeliefs(table.Count, dense.MomentCount, isMoved.Length + 1);
        mixture = new Mixture(dense.Space, dense.Size, Math.Max(table.Count, isMoved.Length));
        estimate = new CombinedEstimate(Space, table, beliefs);
        forecasts = [.. methods[2..].Select(sensor => new MixedForecast(sensor, table.Count))];
        origin = [0, .. Enumerable.Repeat(double.NegativeInfinity, table.Count - 1)];
    }

    /// <summary>Whether generated code must leave even ordinary updates to the dense path.</summary>
    public bool NeedsDenseSteps => dense.NeedsDenseSteps;

    /// <summary>Where generated code writes the probability of each route of the initial method.</summary>
    public Span<double> StartChances => start.Chances;

    /// <summary>The same for the transition, given each route's source.</summary>
    public Span<double> Chances => transition.Chances;

    /// <summary>The form of the method that the current leg takes.</summary>
    public int Motion { get; private set; }

    internal override ReadOnlySpan<double> Mean => estimate.Mean;

    internal override double LogLikelihood => logLikelihood;

    internal override string Kind => "Imm";

    /// <summary>Points the next step at a mode, and returns whether that is possible at all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Select(int mode)
    {
        selected = mode;
        source = beliefs.CurrentStart(mode);
        target = beliefs.NextStart(mode);
        return beliefs.Logs[mode] > double.NegativeInfinity;
    }

    /// <summary>The moments that a step starts from, as a struct with a field for each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref readonly T Current<T>()
        where T : unmanaged => ref MemoryMarshal.Cast<double, T>(beliefs.At(source))[0];

    /// <summary>Where it writes the next ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Next<T>()
        where T : unmanaged => ref MemoryMarshal.Cast<double, T>(beliefs.At(target))[0];

    /// <summary>Room for what a fused prediction notes. Mixing makes it meaningless, so it is never read.</summary>
    public Span<double> ProcessNoise(int length) => dense.ProcessNoise(length);

    /// <summary>Begins a start, once its chances are written.</summary>
    public void BeginStart() => Begin(start, origin);

    /// <summary>Begins a prediction, once its chances are written.</summary>
    public void BeginPredict() => Begin(transition, beliefs.Logs);

    /// <summary>Mixes the sources of the next leg that has weight, and returns false if none is left.</summary>
    [MethodImpl(Dense.Kernel)]
    public bool NextLeg()
    {
        while (legsBegun < switching.Legs.Length)
        {
            Leg leg = switching.Legs[legsBegun];
            legsBegun++;
            if (!isMoved[leg.Slot] && switching.WeightOf(leg) > 0)
            {
                BeginLeg(leg);
                return true;
            }
        }

        return false;
    }

    /// <summary>Notes that the current leg's moments are written.</summary>
    public void Advance() => isMoved[slot] = true;

    /// <summary>Takes the current leg of a start.</summary>
    public void Initialize<TFunction>(Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        dense.Initialize(method, function);
        KeepDense();
        Advance();
    }

    /// <summary>Takes the current leg of a prediction by the dense path.</summary>
    public void Predict<TFunction>(Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        LoadDense();
        dense.Predict(method, function);
        KeepDense();
        Advance();
    }

    /// <summary>Mixes the legs into each mode, and so completes a start or a prediction.</summary>
    [MethodImpl(Dense.Kernel)]
    public void FinishLegs()
    {
        for (int mode = 0; mode < table.Count; mode++)
        {
            mixture.Clear();
            foreach (Leg leg in switching.LegsInto[mode])
            {
                mixture.Add(switching.WeightOf(leg), beliefs.SpareStart(leg.Slot));
            }

            Span<double> next = beliefs.At(beliefs.NextStart(mode));
            mixture.Collapse(beliefs.Store, next);
            if (!Dense.AreFinite(next))
            {
                throw switching.Overflow();
            }
        }

        beliefs.Advance();
        logLikelihood = switching == start ? 0 : logLikelihood;
    }

    /// <summary>Begins an update or a score.</summary>
    public void BeginUpdate()
    {
        leastNis = double.PositiveInfinity;
        beliefs.NextLogs.Fill(double.NegativeInfinity);
    }

    /// <summary>Updates the selected mode by the dense path.</summary>
    public UpdateResult Update<TFunction>(
        Signature method,
        scoped TFunction function,
        scoped ReadOnlySpan<double> reading
    )
        where TFunction : ILinearizable, allows ref struct
    {
        LoadDense();
        UpdateResult result = dense.Update(method, function, reading, gate: default, apply: true);
        KeepDense();
        return result;
    }

    /// <summary>Weighs the selected mode by the result of its update.</summary>
    public void Weigh(UpdateResult result)
    {
        // A NIS that overflows can come out as NaN, and rules the mode out as infinity does.
        if (result.Nis < double.PositiveInfinity)
        {
            beliefs.NextLogs[selected] = beliefs.Logs[selected] + result.LogLikelihood;
            leastNis = Math.Min(leastNis, result.Nis);
        }
    }

    /// <summary>Gates and applies the modes' updates, or only reports them.</summary>
    public UpdateResult FinishUpdate(scoped ReadOnlySpan<double> reading, Gate gate, bool apply)
    {
        int present = Readings.CountPresent(reading);
        if (present == 0)
        {
            return UpdateResult.Missing;
        }

        double logDensity = beliefs.NormalizeNext();
        if (gate.Rejects(leastNis, present, ref quantiles))
        {
            return new UpdateResult(UpdateStatus.Gated, leastNis, logDensity);
        }

        if (double.IsNegativeInfinity(logDensity))
        {
            return new UpdateResult(UpdateStatus.Impossible, leastNis, logDensity);
        }

        if (apply)
        {
            beliefs.Advance();
            logLikelihood += logDensity;
        }

        return new UpdateResult(UpdateResult.StatusOf(present, reading.Length), leastNis, logDensity);
    }

    /// <summary>Forecasts a numbered sensor's reading in the selected mode.</summary>
    public void Forecast<TFunction>(int sensor, Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        LoadDense();
        forecasts[sensor].Add(selected, dense, method, function);
    }

    /// <summary>Gives the means of that reading over all the modes, and then its standard deviations.</summary>
    public ReadOnlySpan<double> FinishForecast(int sensor, scoped Span<double> covariance, scoped Span<double> means) =>
        forecasts[sensor].Finish(beliefs.Logs, covariance, means);

    internal double Probability(int field, int value) => estimate.Probability(field, value);

    internal override double Covariance(int row, int column) => estimate.Covariance(row, column);

    internal override void Reset(GaussianPrior prior)
    {
        int mode = table.ModeOf(prior.Mean);
        Span<double> next = beliefs.At(beliefs.NextStart(mode));
        int[] continuous = table.Continuous;
        int at = continuous.Length;
        for (int row = 0; row < continuous.Length; row++)
        {
            next[row] = prior.Mean[continuous[row]];
            for (int column = row; column < continuous.Length; column++)
            {
                next[at] = prior.Covariance[continuous[row] * Fields.Length + continuous[column]];
                at++;
            }
        }

        beliefs.NextLogs.Fill(double.NegativeInfinity);
        beliefs.NextLogs[mode] = 0;
        beliefs.Advance();
        logLikelihood = 0;
    }

    internal override void Transfer(ref Archive archive)
    {
        beliefs.Transfer(ref archive);
        logLikelihood = archive.Log(logLikelihood);
    }

    private protected override StepAuditor NewAuditor() =>
        throw new NotSupportedException("An ImmFilter has no audit. Audit the model's ParticleFilter instead.");

    private void Begin(Switching method, ReadOnlySpan<double> logs)
    {
        switching = method;
        legsBegun = 0;
        Array.Clear(isMoved);
        method.Weigh(logs, beliefs.NextLogs);
    }

    private void BeginLeg(Leg leg)
    {
        Motion = leg.Motion;
        slot = leg.Slot;
        source = beliefs.SpareStart(isMoved.Length);
        target = beliefs.SpareStart(slot);

        mixture.Clear();
        foreach (int route in leg.Routes)
        {
            mixture.Add(switching.WeightOf(route), beliefs.CurrentStart(switching.SourceOf(route)));
        }

        mixture.Collapse(beliefs.Store, beliefs.At(source));
    }

    private void LoadDense()
    {
        beliefs.At(source).CopyTo(dense.Next(dense.MomentCount));
        dense.Advance();
        dense.ForgetRounding();
    }

    private void KeepDense() => dense.Current(dense.MomentCount).CopyTo(beliefs.At(target));
}
