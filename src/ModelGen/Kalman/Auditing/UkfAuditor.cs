using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>Audits a filter that linearises by sigma points.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class UkfAuditor : KalmanAuditor
{
    private readonly UkfEngine engine;

    // The engine's own, which still holds the step that has just been taken.
    private readonly Linearization used;

    internal UkfAuditor(UkfEngine engine, Linearization used)
        : base(engine)
    {
        this.engine = engine;
        this.used = used;
    }

    /// <summary>Checks the prediction that has just been made.</summary>
    public void CheckPredict<TFunction, TMethod>(Signature signature, scoped TFunction function, scoped TMethod method)
        where TFunction : IEvaluable, allows ref struct
        where TMethod : IPlainMethod, allows ref struct
    {
        Log.Step++;
        if (LinearView.BySigmaPoints(used, ref function, Prior) is { } view)
        {
            CheckTransition(PlainMethod.Borrow(signature, Fields, ref method), view);
        }
    }

    /// <summary>Checks the update that has just been made.</summary>
    public void CheckUpdate<TFunction, TMethod>(
        Signature signature,
        scoped TFunction function,
        scoped TMethod method,
        scoped ReadOnlySpan<double> reading,
        UpdateResult result
    )
        where TFunction : IEvaluable, allows ref struct
        where TMethod : IPlainMethod, allows ref struct
    {
        if (result.Status != UpdateStatus.Missing && LinearView.BySigmaPoints(used, ref function, Prior) is { } view)
        {
            CheckSensor(PlainMethod.Borrow(signature, Fields, ref method), view, [.. reading], result);
        }
    }

    /// <inheritdoc cref="EkfAuditor.UpdateBatch"/>
    internal UpdateResult UpdateBatch<TBatch, TFunction, TPlain>(
        Signature signature,
        scoped TBatch batch,
        int count,
        Gate gate,
        scoped Span<UpdateResult> results
    )
        where TBatch : IBatch<TFunction, TPlain>, allows ref struct
        where TFunction : IEvaluable, ILinearizable, allows ref struct
        where TPlain : IPlainMethod, allows ref struct
    {
        using AuditPause pause = BeginStep();
        var reading = new double[signature.Outputs.Length];

        // The sigma points are the prior's, so each reading's transform is copied while that is still current.
        var views = new LinearView?[count];
        for (int i = 0; i < count; i++)
        {
            batch.Read(i, reading);
            views[i] = ViewOf(signature, batch.FunctionAt(i), reading);
        }

        results = RoomFor(results, count, gate);
        UpdateResult joint = engine.UpdateBatch<TBatch, TFunction, TPlain>(signature, batch, count, gate, results);

        using AuditLog.Batch symptoms = Log.BeginBatch();
        for (int i = 0; i < count; i++)
        {
            if (views[i] is { } view)
            {
                batch.Read(i, reading);
                TPlain method = batch.PlainAt(i);
                CheckSensor(
                    PlainMethod.Borrow(signature, Fields, ref method),
                    view,
                    reading,
                    ResultAt(results, i, reading)
                );
            }
        }

        return joint;
    }

    private LinearView? ViewOf<TFunction>(Signature signature, scoped TFunction function, double[] reading)
        where TFunction : IEvaluable, ILinearizable, allows ref struct
    {
        try
        {
            bool isPresent = engine.Update(signature, function, reading, default, apply: false).IsAccepted;
            return isPresent ? LinearView.BySigmaPoints(used, ref function, Prior) : null;
        }
        catch (FilterException)
        {
            // It is for the update itself to fail.
            return null;
        }
    }
}
