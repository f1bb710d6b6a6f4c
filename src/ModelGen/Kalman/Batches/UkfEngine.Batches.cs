namespace ModelGen.CompilerServices;

public sealed partial class UkfEngine
{
    /// <inheritdoc cref="EkfEngine.UpdateBatch"/>
    public UpdateResult UpdateBatch<TBatch, TFunction, TPlain>(
        Signature method,
        scoped TBatch batch,
        int count,
        Gate gate,
        scoped Span<UpdateResult> results
    )
        where TBatch : IBatch<TFunction, TPlain>, allows ref struct
        where TFunction : IEvaluable, ILinearizable, allows ref struct
        where TPlain : IPlainMethod, allows ref struct
    {
        if (IsAudited)
        {
            return Auditor.UpdateBatch<TBatch, TFunction, TPlain>(method, batch, count, gate, results);
        }

        var sensor = new BatchSensor<TBatch, TFunction, TPlain>(this, method, batch, count);
        return joint.Run(ref sensor, gate, results);
    }

    // Every reading has the sigma points of the prior, with its own draws.
    private ref struct BatchSensor<TBatch, TFunction, TPlain>(
        UkfEngine engine,
        Signature method,
        TBatch batch,
        int count
    ) : IBatchSensor
        where TBatch : IBatch<TFunction, TPlain>, allows ref struct
        where TFunction : IEvaluable, ILinearizable, allows ref struct
        where TPlain : allows ref struct
    {
        private readonly TBatch batch = batch;
        private bool isLinearized;

        public readonly Signature Method => method;

        public readonly int Count => count;

        public readonly void Read(int index, Span<double> reading) => batch.Read(index, reading);

        public readonly UpdateResult Score(int index, ReadOnlySpan<double> reading) =>
            engine.Update(method, batch.FunctionAt(index), reading, default, apply: false);

        public StepEquations? Linearize(int index, ReadOnlySpan<double> at, bool isScored)
        {
            TFunction function = batch.FunctionAt(index);
            isLinearized = engine.TryLinearize(method, ref function);
            return isLinearized ? method.SigmaEquations : null;
        }

        public readonly void Verify(int index, ReadOnlySpan<double> at, ReadOnlySpan<double> reading)
        {
            if (!isLinearized || !engine.SuitsLoops(method))
            {
                TFunction function = batch.FunctionAt(index);
                engine.Linearize(method, ref function, reading);
            }
        }
    }
}
