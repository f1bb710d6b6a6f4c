using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading;

/// <summary>A model or a method, as an error names it.</summary>
internal sealed record Subject(string Name, Location Place)
{
    public static Subject Of(ISymbol symbol) => new(symbol.Name, symbol.Place());
}

/// <summary>
/// Turns whatever stops the compiler into an error, so that one model cannot fail the whole generator.
/// </summary>
internal static class Failures
{
    /// <summary>Does some work, and gives what stopped it, if anything did.</summary>
    public static Exception? Catch(Action work, CancellationToken cancellation)
    {
        try
        {
            Cancellation.Observe(work, cancellation);
            return null;
        }
        catch (Exception exception) when (exception is not OperationCanceledException)
        {
            return exception;
        }
    }

    /// <summary>The error for a failure, at the method that caused it if that is known.</summary>
    /// <param name="failure">What stopped the work.</param>
    /// <param name="subjects">The model or method that was worked on, and then any methods in it.</param>
    public static Diagnostic ErrorOf(Exception failure, params IReadOnlyList<Subject> subjects)
    {
        string? method = (failure as GraphTooLargeException)?.Method;
        Subject subject = subjects.LastOrDefault(each => each.Name == method) ?? subjects[0];
        Diagnostic Error(DiagnosticDescriptor rule, string reason) =>
            Diagnostic.Create(rule, subject.Place, subject.Name, reason);
        return failure switch
        {
            ModelException error => error.Diagnostic,
            GraphTooLargeException => Error(Rules.TooLarge, Limits.DerivedTooLarge),
            InsufficientExecutionStackException => Error(Rules.TooLarge, Limits.TooDeep),
            _ => Error(Rules.InternalError, Describe(failure)),
        };
    }

    private static string Describe(Exception exception)
    {
        IEnumerable<string> frames = (exception.StackTrace ?? "").Split('\n').Take(3);
        return $"{exception.GetType().Name}: {exception.Message} {string.Concat(frames).Trim()}";
    }
}
