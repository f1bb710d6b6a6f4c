using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading;

/// <summary>
/// Turns whatever stops the compiler into an error, so that one model cannot fail the whole generator.
/// </summary>
internal static class Failures
{
    /// <summary>Does some work, and gives the error that stopped it, if any.</summary>
    /// <param name="subject">The name of the model or method.</param>
    /// <param name="location">Where it is.</param>
    /// <param name="work">What to do.</param>
    public static Diagnostic? Catch(string subject, Location location, Action work)
    {
        Diagnostic Error(DiagnosticDescriptor rule, string reason) =>
            Diagnostic.Create(rule, location, subject, reason);
        try
        {
            work();
            return null;
        }
        catch (Exception exception) when (exception is not OperationCanceledException)
        {
            return exception switch
            {
                ModelException error => error.Diagnostic,
                GraphTooLargeException => Error(Rules.TooLarge, Limits.DerivedTooLarge),
                InsufficientExecutionStackException => Error(Rules.TooLarge, Limits.TooDeep),
                _ => Error(Rules.InternalError, Describe(exception)),
            };
        }
    }

    private static string Describe(Exception exception)
    {
        IEnumerable<string> frames = (exception.StackTrace ?? "").Split('\n').Take(3);
        return $"{exception.GetType().Name}: {exception.Message} {string.Concat(frames).Trim()}";
    }
}
