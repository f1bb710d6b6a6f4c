using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>Audits a filter that linearises by sigma points.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class UkfAuditor : KalmanAuditor
{
    // The engine's own, which still holds the step that has just been taken.
    private readonly Linearization used;

    internal UkfAuditor(UkfEngine engine, Linearization used)
        : base(engine) => this.used = used;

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
}
