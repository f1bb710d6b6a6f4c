using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// Interacting multiple models (Blom and Bar-Shalom, 1988). The engine mixes and weighs, and points generated code at
/// one normal distribution after another. That takes an Ekf's fused step, or hands the method back for a dense one.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed partial class ImmEngine : Estimator
{
    private readonly ModeTable table;
    private readonly Switching start;
    private readonly Switching transition;
    private readonly Mixture mixture;
    private readonly ModeWeighing weighing;
    private readonly CombinedEstimate estimate;
    private readonly MixedForecast[] forecasts;

    // Takes every dense step, and keeps nothing from one to the next.
    private readonly EkfEngine dense;

    // The routes of the initial method all leave the first mode.
    private readonly ModeOdds origin;
    private readonly bool[] isMoved;

    private ModeBeliefs beliefs;
    private Gate.Quantiles quantiles;
    private LogLikelihoodSum logLikelihood = LogLikelihoodSum.Zero;

    // The step in progress, and where the moments that it is now reading and writing start.
    private Switching switching;
    private int legsBegun;
    private int selected;
    private int source;
    private int target;

    /// <summary>Creates an engine for a model.</summary>
    /// <param name="options">Those of each mode's filter.</param>
    /// <param name="methods">The model's own methods, the initial one first.</param>
    /// <param name="startRoutes">The ways in which the initial method reaches each mode.</param>
    /// <param name="routes">The same for the transition.</param>
    /// <param name="forms">The forms that the methods take over the continuous fields, an initial one first.</param>
    public ImmEngine(
        EkfOptions? options,
        Signature[] methods,
        (int From, int Motion, int To, int Slot)[] startRoutes,
        (int From, int Motion, int To, int Slot)[] routes,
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
        running = new ModeBeliefs(table.Count, dense.MomentCount, spareSlots: 0);
        mixture = new Mixture(dense.Space, dense.Size, Math.Max(table.Count, isMoved.Length));
        estimate = new CombinedEstimate(Space, table, beliefs);
        forecasts = [.. methods[2..].Select(sensor => new MixedForecast(sensor, table.Count))];
        weighing = new ModeWeighing(table.Count);
        origin = new ModeOdds(table.Count);
        origin.MakeCertain(0);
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

    internal override double LogLikelihood => logLikelihood.Value;

    internal override string Kind => "Imm";

    /// <summary>Points the next step at a mode, and returns whether that is possible at all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Select(int mode)
    {
        selected = mode;
        source = beliefs.CurrentStart(mode);
        target = beliefs.NextStart(mode);
        return beliefs.Odds.IsPossible(mode);
    }

    /// <summary>The moments that a step starts from, as a struct with a field for each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref readonly T Current<T>()
        where T : unmanaged => ref beliefs.At<T>(source);

    /// <summary>Where it writes the next ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Next<T>()
        where T : unmanaged => ref beliefs.At<T>(target);

    /// <summary>Begins a start, once its chances are written.</summary>
    public void BeginStart() => Begin(start, origin);

    /// <summary>Begins a prediction, once its chances are written.</summary>
    public void BeginPredict() => Begin(transition, beliefs.Odds);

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

    /// <summary>Takes the current leg of a start.</summary>
    public void Initialize<TFunction>(Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        dense.Initialize(method, function);
        KeepDense();
    }

    /// <summary>Takes the current leg of a prediction by the dense path.</summary>
    public void Predict<TFunction>(Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        LoadDense();
        dense.Predict(method, function);
        KeepDense();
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

            mixture.Collapse(beliefs.Store, beliefs.At(beliefs.NextStart(mode)));
            VerifyNext(mode, switching);
        }

        beliefs.Advance();
        logLikelihood = switching == start ? LogLikelihoodSum.Zero : logLikelihood;
    }

    /// <summary>Begins an update or a score.</summary>
    public void BeginUpdate() => weighing.Begin();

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
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Weigh(in UpdateResult result) => weighing.Add(selected, result);

    /// <summary>Gates and applies the modes' updates, or only reports them.</summary>
    [MethodImpl(Dense.Kernel)]
    public UpdateResult FinishUpdate(int present, int components, in Gate gate, bool apply)
    {
        if (present == 0)
        {
            return UpdateResult.Missing;
        }

        LogLikelihoodSum density = weighing.Finish(beliefs.Odds, beliefs.NextOdds);
        UpdateStatus status = UpdateResult.StatusOf(present, components);
        if (!gate.IsOpen && gate.Rejects(weighing.LeastNis, present, ref quantiles))
        {
            status = UpdateStatus.Gated;
        }
        else if (double.IsNegativeInfinity(density.LogKernel))
        {
            status = UpdateStatus.Impossible;
        }
        else if (apply)
        {
            beliefs.Advance();
            logLikelihood.Add(density.LogKernel, density.Determinant);
        }

        return new UpdateResult(status, weighing.LeastNis, density.LogKernel, density.Determinant);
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
        forecasts[sensor].Finish(beliefs.Odds, covariance, means);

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

        beliefs.NextOdds.MakeCertain(mode);
        beliefs.Advance();
        logLikelihood = LogLikelihoodSum.Zero;
    }

    internal override void Transfer(ref Archive archive)
    {
        beliefs.Transfer(ref archive);
        logLikelihood = archive.Sum(logLikelihood);
    }

    private protected override StepAuditor NewAuditor() =>
        throw new NotSupportedException("An ImmFilter has no audit. Audit the model's ParticleFilter instead.");

    private void Begin(Switching method, ModeOdds before)
    {
        switching = method;
        legsBegun = 0;
        Array.Clear(isMoved);
        method.Weigh(before, beliefs.NextOdds);
    }

    private void BeginLeg(Leg leg)
    {
        Motion = leg.Motion;
        isMoved[leg.Slot] = true;
        Aim(MixturePlace, SlotPlace(leg.Slot));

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
