using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Numbers found by running a method as plain C#.</summary>
/// <param name="Values">One an output.</param>
/// <param name="Slack">How far each may be off because of the way in which it was found.</param>
internal sealed record PlainResult(double[] Values, double[] Slack)
{
    /// <summary>How many draws the method made, other than choices.</summary>
    public int Draws { get; init; }

    public static PlainResult? Exactly(double[]? values) =>
        values is null ? null : new PlainResult(values, new double[values.Length]);
}

/// <summary>
/// The user's own method with its inputs bound. An audit takes it to states that the filter never visits, so where it
/// throws there is no result, and nothing is concluded.
/// </summary>
internal sealed class PlainMethod
{
    /// <summary>Four roundings of a float.</summary>
    public const double FloatRounding = 4.0 / (1 << 23);

    private static readonly FieldDescription[] LogLikelihood = [new("Value")];

    private readonly Call call;

    private PlainMethod(Signature signature, FieldDescription[] fields, Call call)
    {
        this.call = call;
        Name = signature.Name;
        Fields = fields;
        Outputs = signature.Outputs.Length > 0 ? signature.Outputs : LogLikelihood;
        Space = new FieldSpace(Outputs);
        Rounding = signature.HasFloats ? FloatRounding : Dense.RoundingNoise;
    }

    private delegate void Call(ReadOnlySpan<double> state, Noise noise, Span<double> value);

    public string Name { get; }

    /// <summary>The fields of the state.</summary>
    public FieldDescription[] Fields { get; }

    public FieldDescription[] Outputs { get; }

    /// <summary>That of the outputs.</summary>
    public FieldSpace Space { get; }

    /// <summary>The names of all the outputs, for a finding that is about them together.</summary>
    public string OutputNames => string.Join<FieldDescription>(", ", Outputs);

    /// <summary>The share of a number that may be rounding error.</summary>
    public double Rounding { get; }

    /// <summary>
    /// Wraps a method that is a variable of the caller, who must not use the result once that has gone. Its inputs may
    /// be spans, which no object can hold, so this holds its address on the stack.
    /// </summary>
    public static unsafe PlainMethod Borrow<TMethod>(
        Signature signature,
        FieldDescription[] fields,
        scoped ref TMethod method
    )
        where TMethod : IPlainMethod, allows ref struct
    {
        var address = (nint)Unsafe.AsPointer(ref method);
        return new PlainMethod(signature, fields, (state, noise, value) =>
            Unsafe.AsRef<TMethod>((void*)address).Run(state, noise, value)
        );
    }

    public double[]? Run(double[] state, DrawScript draws) => Run(state, new Noise(draws));

    public double[]? Run(double[] state, Noise noise)
    {
        var values = new double[Outputs.Length];
        try
        {
            call(state, noise, values);
            return values;
        }
        catch (Exception exception) when (exception is not (OutOfMemoryException or ThreadInterruptedException))
        {
            return null;
        }
    }

    /// <summary>The method as a Gaussian filter sees it: with each draw at its mean, or one of them moved.</summary>
    /// <param name="state">Where to run it.</param>
    /// <param name="moved">The number of the draw to move.</param>
    /// <param name="distance">By how many standard deviations.</param>
    public PlainResult? AtMeans(double[] state, int moved = MeanDraws.None, double distance = 0)
    {
        var draws = new MeanDraws { Moved = moved, Distance = distance };
        if (Run(state, draws) is not { } values)
        {
            return null;
        }

        bool hasCounts = draws.Made.Exists(draw => draw.IsCount);
        PlainResult? result = hasCounts
            ? FractionalCounts.Interpolate(this, state, draws, values)
            : PlainResult.Exactly(values);
        return result is null ? null : result with { Draws = draws.Made.Count };
    }

    /// <summary>How far one output has moved between two results, the short way round for an angle.</summary>
    public double Change(int output, double[] from, double[] to) => Space.Difference(output, to, from);

    /// <summary>A transition's result as a filter keeps it: within the bounds.</summary>
    public double[]? Bounded(double[]? state)
    {
        if (state is not null)
        {
            Space.Clamp(state);
        }

        return state;
    }
}
