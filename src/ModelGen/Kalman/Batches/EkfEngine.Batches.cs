namespace ModelGen.CompilerServices;

public partial class EkfEngine
{
    /// <summary>Updates with a batch of so many readings, and gives each one's own result if there is room.</summary>
    public UpdateResult UpdateBatch<TBatch, TFunction, TPlain>(
        Signature method,
        scoped TBatch batch,
        int count,
        Gate gate,
        scoped Span<UpdateResult> results
    )
        where TBatch : IBatch<TFunction, TPlain>, allows ref struct
        where TFunction : ILinearizable, allows ref struct
        where TPlain : IPlainMethod, allows ref struct
    {
        if (IsAudited)
        {
            return Auditor.UpdateBatch<TBatch, TFunction, TPlain>(method, batch, count, gate, results);
        }

        var sensor = new BatchSensor<TBatch, TFunction, TPlain>(this, method, batch, count);
        return joint.Run(ref sensor, gate, results);
    }

    private readonly ref struct BatchSensor<TBatch, TFunction, TPlain>(
        EkfEngine engine,
        Signature method,
        TBatch batch,
        int count
    ) : IBatchSensor
        where TBatch : IBatch<TFunction, TPlain>, allows ref struct
        where TFunction : ILinearizable, allows ref struct
        where TPlain : allows ref struct
    {
        private readonly TBatch batch = batch;

        public Signature Method => method;

        public int Count => count;

        public void Read(int index, Span<double> reading) => batch.Read(index, reading);

        public UpdateResult Score(int index, ReadOnlySpan<double> reading) =>
            engine.Update(method, batch.FunctionAt(index), reading, default, apply: false);

        public StepEquations? Linearize(int index, ReadOnlySpan<double> at, bool isScored)
        {
            // A score that does not iterate has just linearised at the same point.
            if (!isScored || engine.Iterates)
            {
                TFunction function = batch.FunctionAt(index);
                engine.Linearization.EvaluateUnchecked(method, ref function, at);
            }

            return EquationsOf(method, engine.loopedUpdate);
        }

        public void Verify(int index, ReadOnlySpan<double> at, ReadOnlySpan<double> reading)
        {
            TFunction function = batch.FunctionAt(index);
            engine.Linearization.Verify(ref function, at, reading);
        }
    }
}
