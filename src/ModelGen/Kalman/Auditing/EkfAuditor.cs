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

    internal override void OnRestart()
    {
        base.OnRestart();
        hasCheckedStart = false;
    }
}
