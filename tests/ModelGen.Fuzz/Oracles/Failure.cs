namespace ModelGen.Fuzz.Oracles;

internal static class Failure
{
    /// <summary>The message of the <see cref="FilterException"/> that a step throws, or null.</summary>
    public static string? Of(Action step)
    {
        try
        {
            step();
            return null;
        }
        catch (FilterException error)
        {
            return error.Message;
        }
    }
}
