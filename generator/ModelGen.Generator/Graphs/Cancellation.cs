namespace ModelGen.Generator.Graphs;

/// <summary>
/// The token of the compilation that this thread works for. Making, walking and printing nodes check it, which reaches
/// every long loop without handing the token to each.
/// </summary>
internal static class Cancellation
{
    [ThreadStatic]
    private static CancellationToken current;

    public static void Check() => current.ThrowIfCancellationRequested();

    public static void Observe(Action work, CancellationToken token)
    {
        CancellationToken outer = current;
        current = token;
        try
        {
            work();
        }
        finally
        {
            current = outer;
        }
    }
}
