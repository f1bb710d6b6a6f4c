using System.Diagnostics;
using System.Reflection;

namespace ModelGen.Fuzz.Oracles;

internal static class Failure
{
    /// <summary>Why a step fails, or null. Only an opaque call may throw anything but a filter's exception.</summary>
    public static string? Of(Action step)
    {
        try
        {
            step();
            return null;
        }
        catch (Exception error) when (error is FilterException || (error is SystemException && IsFromOpaqueCall(error)))
        {
            return error.Message;
        }
    }

    /// <summary>
    /// Whether an exception came through one of the program's members that a filter may leave as a call.
    /// </summary>
    public static bool IsFromOpaqueCall(Exception error) =>
        error is not ThreadAbortException
        && new StackTrace(error).GetFrames().Any(frame => CanBeOverridden(frame.GetMethod()));

    // Generated methods implement interfaces, which makes them virtual but final.
    private static bool CanBeOverridden(MethodBase? method) =>
        method is { IsVirtual: true, IsFinal: false, DeclaringType: { Assembly.IsCollectible: true } type }
        && type.BaseType?.Assembly != typeof(Noise).Assembly;
}
