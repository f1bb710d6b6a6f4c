using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The observers of one engine, of which there is at most one of each type.</summary>
internal sealed class KalmanObservers
{
    private IKalmanObserver[] observers = [];

    public ReadOnlySpan<IKalmanObserver> All => observers;

    public bool AnyNeedsUpdates => Array.Exists(observers, observer => observer.NeedsUpdates);

    public void Add(IKalmanObserver observer) =>
        observers = [.. observers.Where(earlier => earlier.GetType() != observer.GetType()), observer];

    public void Remove(IKalmanObserver observer) => observers = Array.FindAll(observers, other => other != observer);

    public bool Has<TObserver>() => Array.Exists(observers, static observer => observer is TObserver);

    public bool Contains(IKalmanObserver observer)
    {
        foreach (IKalmanObserver attached in observers)
        {
            if (attached == observer)
            {
                return true;
            }
        }

        return false;
    }

    public void ReportPredict(Linearization transition, StepEquations? equations)
    {
        foreach (IKalmanObserver observer in observers)
        {
            observer.OnPredict(transition, equations);
        }
    }

    public void ReportInnovation(
        Linearization sensor,
        Innovation innovation,
        ReadOnlySpan<double> reading,
        ReadOnlySpan<double> offset
    )
    {
        foreach (IKalmanObserver observer in observers)
        {
            observer.OnInnovation(sensor, innovation, reading, offset);
        }
    }

    public void ReportUpdate(Signature sensor, Innovation innovation, UpdateResult result, Gate gate)
    {
        foreach (IKalmanObserver observer in observers)
        {
            observer.OnUpdate(sensor, innovation, result, gate);
        }
    }

    public void ReportAdjust(ReadOnlySpan<double> mean, ReadOnlySpan<double> factor)
    {
        foreach (IKalmanObserver observer in observers)
        {
            observer.OnAdjust(mean, factor);
        }
    }

    public void ReportRestart()
    {
        foreach (IKalmanObserver observer in observers)
        {
            observer.OnRestart();
        }
    }
}
