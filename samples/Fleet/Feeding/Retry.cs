using System.Diagnostics;

namespace ModelGen.Fleet;

/// <summary>Repeats a grain call through the loss of a silo or of the database. Orleans itself does not.</summary>
/// <param name="patience">How long one call may go on failing.</param>
/// <param name="cancellation">Ends the waiting.</param>
public sealed class Retry(TimeSpan patience, CancellationToken cancellation = default)
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    private int count;

    /// <summary>How many calls have been repeated.</summary>
    public int Count => count;

    public async Task<T> Call<T>(Func<Task<T>> call)
    {
        long start = Stopwatch.GetTimestamp();
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                return await call().WaitAsync(cancellation);
            }
            // Transports and storage providers throw types of their own, so all but our own may be passing faults.
            catch (Exception exception) when (exception is not FleetException && !cancellation.IsCancellationRequested)
            {
                if (Stopwatch.GetElapsedTime(start) >= patience)
                {
                    throw new FleetException($"A call still failed after {patience}: {exception.Message}");
                }
            }

            Interlocked.Increment(ref count);
            await Task.Delay(Pause, cancellation);
        }
    }
}
