using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>Audits a filter that linearises by derivatives.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class EkfAuditor : KalmanAuditor
{
    private readonly EkfEngine engine;
    private readonly bool iterates;
    private bool hasCheckedStart;

    internal EkfAuditor(EkfEngine engine, bool iterates)
        : base(engine)
    {
        this.engine = engine;
        this.iterates = iterates;
    }

    /// <summary>Checks the initial method, at the first step of a run.</summary>
    public void CheckStart<TFunction, TMethod>(Signature signature, scoped TFunction function, scoped TMethod method)
        where TFunction : ILinearizable, allows ref struct
        where TMethod : IPlainMethod, allows ref struct
    {
        if (!hasCheckedStart && LinearView.ByDerivatives(signature, ref function, Prior) is { } view)
        {
            CheckInitial(PlainMethod.Borrow(signature, Fields, ref method), view);
        }

        hasCheckedStart = true;
    }

    /// <summary>Checks the prediction that has just been made.</summary>
    public void CheckPredict<TFunction, TMethod>(Signature signature, scoped TFunction function, scoped TMethod method)
        where TFunction : ILinearizable, allows ref struct
        where TMethod : IPlainMethod, allows ref struct
    {
        Log.Step++;
        if (LinearView.ByDerivatives(signature, ref function, Prior) is { } view)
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
        where TFunction : ILinearizable, allows ref struct
        where TMethod : IPlainMethod, allows ref struct
    {
        if (result.Status == UpdateStatus.Missing)
        {
            return;
        }

        // An iterated update ends up linearised about its own result, and needs to hold only there.
        Belief belief = iterates ? new Belief(engine) : Prior;
        if (LinearView.ByDerivatives(signature, ref function, belief) is { } view)
        {
            CheckSensor(PlainMethod.Borrow(signature, Fields, ref method), view, [.. reading], result);
        }
    }

    /// <summary>Takes the ordinary update with a batch, and checks the sensor at each of its readings.</summary>
    internal UpdateResult UpdateBatch<TBatch, TFunction, TPlain>(
        Signature signature,
        scoped TBatch batch,
        int count,
        Gate gate,
        scoped Span<UpdateResult> results
    )
        where TBatch : IBatch<TFunction, TPlain>, allows ref struct
        where TFunction : ILinearizable, allows ref struct
        where TPlain : IPlainMethod, allows ref struct
    {
        using AuditPause pause = BeginStep();
        results = RoomFor(results, count, gate);
        UpdateResult joint = engine.UpdateBatch<TBatch, TFunction, TPlain>(signature, batch, count, gate, results);

        using AuditLog.Batch symptoms = Log.BeginBatch();
        var reading = new double[signature.Outputs.Length];
        for (int i = 0; i < count; i++)
        {
            batch.Read(i, reading);
            CheckUpdate(signature, batch.FunctionAt(i), batch.PlainAt(i), reading, ResultAt(results, i, reading));
        }

        return joint;
    }

    internal override void OnRestart()
    {
        base.OnRestart();
        hasCheckedStart = false;
    }
}
