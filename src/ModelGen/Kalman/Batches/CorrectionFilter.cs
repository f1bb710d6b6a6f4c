using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// A linear Kalman filter whose state is the correction to another engine's mean. It takes in readings that the other
/// has linearised, one after another. Their noises are independent, so the result is that of one joint update.
/// </summary>
internal sealed class CorrectionFilter : KalmanEngine, IKalmanObserver
{
    private readonly KalmanEngine owner;
    private readonly double[] offset;
    private readonly double[] meanBefore;
    private bool isObserved;

    public CorrectionFilter(KalmanEngine owner, Signature[] methods, Linearization shared, CovarianceKind covariance)
        : base([OnPlainNumbers(methods[0]), .. methods[1..]], owner.MostDraws, covariance, shared)
    {
        this.owner = owner;
        offset = new double[Size];
        meanBefore = new double[Size];
        Attach(this);
    }

    /// <summary>The squared Mahalanobis distance of all the readings so far.</summary>
    public double Nis { get; private set; }

    /// <summary>Whether any of them has been <see cref="Innovation.IsSharp"/>.</summary>
    public bool WasSharp { get; private set; }

    /// <summary>While it is observed, the correction from which the latest innovation was measured.</summary>
    public ReadOnlySpan<double> MeanBefore => meanBefore;

    bool IKalmanObserver.NeedsUpdates => isObserved;

    internal override string Kind => owner.Kind;

    internal override TriangularFactor? Diffuse => (Form as SquareRootForm)?.Diffuse;

    private protected override ReadOnlySpan<double> Magnitudes => owner.Current(Size);

    /// <summary>Starts from no correction, with the owner's covariance.</summary>
    /// <param name="sensor">The sensor.</param>
    /// <param name="isObserved">Whether to tell the owner's observers of each reading.</param>
    public void Start(Signature sensor, bool isObserved)
    {
        if (this.isObserved != isObserved)
        {
            this.isObserved = isObserved;
            ChoosePath();
        }

        Nis = 0;
        WasSharp = false;
        Correction.Clear();
        Form.Follow(owner.Form);
        WriteNext(sensor, Correction, Form);
        Restart();
        CopyRoundingFrom(owner);
    }

    public bool IsBeyond(Gate gate, double nis, int present) => Rejects(gate, nis, present);

    /// <summary>Takes in a reading, or only tells the observers that its gate has rejected it.</summary>
    /// <param name="sensor">The batch.</param>
    /// <param name="index">The reading's place in it.</param>
    /// <param name="reading">The reading.</param>
    /// <param name="at">Where to linearise the sensor.</param>
    /// <param name="isScored">Whether the owner has just scored the reading.</param>
    /// <param name="gate">The gate that has judged it.</param>
    /// <param name="apply">Whether it has passed.</param>
    public void Take<TSensor>(
        scoped ref TSensor sensor,
        int index,
        ReadOnlySpan<double> reading,
        GaussNewtonPoint at,
        bool isScored,
        Gate gate,
        bool apply
    )
        where TSensor : IBatchSensor, allows ref struct
    {
        ReadOnlySpan<double> mean = Current(Size);
        for (int i = 0; i < mean.Length; i++)
        {
            offset[i] = at.Offset[i] - mean[i];
        }

        UpdateResult result;
        if (TryCondition(sensor.Linearize(index, at.Point, isScored), reading, offset))
        {
            result = FinishGeneratedUpdate(Readings.CountPresent(reading), reading, default, apply, offset);
        }
        else
        {
            sensor.Verify(index, at.Point, reading);
            Innovation.Set(Linearization, reading, offset);
            result = FinishUpdate(Condition(reading), reading, default, apply, offset);
            WasSharp |= apply && Innovation.IsSharp;
        }

        Nis += apply ? result.Nis : 0;
        if (isObserved)
        {
            foreach (IKalmanObserver observer in owner.Observers.All)
            {
                observer.OnUpdate(Linearization.Method, Innovation, apply ? result : result.AsGated(), gate);
            }
        }
    }

    // It observes itself only to pass on the innovation while the moments before the reading are still current.
    void IKalmanObserver.OnInnovation(
        Linearization sensor,
        Innovation innovation,
        ReadOnlySpan<double> reading,
        ReadOnlySpan<double> offset
    )
    {
        if (isObserved)
        {
            Current(Size).CopyTo(meanBefore);
            foreach (IKalmanObserver observer in owner.Observers.All)
            {
                observer.OnInnovation(sensor, innovation, reading, offset);
            }
        }
    }

    void IKalmanObserver.OnUpdate(Signature sensor, Innovation innovation, UpdateResult result, Gate gate) { }

    void IKalmanObserver.OnRestart() { }

    void IKalmanObserver.OnPredict(Linearization transition, StepEquations? equations) { }

    void IKalmanObserver.OnAdjust(ReadOnlySpan<double> mean, ReadOnlySpan<double> factor) { }

    void IKalmanObserver.OnBatchStart(CorrectionFilter running) { }

    void IKalmanObserver.OnBatchEnd() { }

    private protected override StepAuditor NewAuditor() => throw new NotSupportedException("Audit its owner.");

    // A correction is a plain vector, whatever the fields that it corrects.
    private static Signature OnPlainNumbers(Signature initial) =>
        new(initial.Name, [.. initial.Outputs.Select(field => new FieldDescription(field.Name))]);
}
