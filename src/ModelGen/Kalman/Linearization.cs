using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// A method as value + Jacobian × (state − mean) + noise Jacobian × unit draws, in buffers that are reused.
/// </summary>
internal sealed class Linearization(int states, int mostOutputs, int mostDraws)
{
    private readonly double[] value = new double[mostOutputs];
    private readonly double[] jacobian = new double[mostOutputs * states];
    private readonly double[] noiseJacobian = new double[mostOutputs * mostDraws];

    public Signature Method { get; private set; } = null!;

    public int Outputs { get; private set; }

    public int Draws { get; private set; }

    public Span<double> Value => value.AsSpan(0, Outputs);

    public Span<double> Jacobian => jacobian.AsSpan(0, Outputs * states);

    public Span<double> NoiseJacobian => noiseJacobian.AsSpan(0, Outputs * Draws);

    public bool IsFinite => Dense.AreFinite(Value) && Dense.AreFinite(Jacobian) && Dense.AreFinite(NoiseJacobian);

    public Span<double> JacobianRow(int output) => jacobian.AsSpan(output * states, states);

    public Span<double> NoiseRow(int output) => noiseJacobian.AsSpan(output * Draws, Draws);

    /// <summary>The buffers through which generated algebra reads this.</summary>
    public StepFrame NewStepFrame(double[] moments, double[] processNoise) =>
        new(value.Length, moments, processNoise, jacobian, noiseJacobian);

    /// <summary>The buffers through which a generated unscented transform writes the value.</summary>
    public SigmaFrame NewSigmaFrame(int mostLanes, int offsetColumns, int resultColumns) =>
        new(value, mostLanes, offsetColumns, resultColumns);

    /// <summary>Writes a reading less its prediction at the mean: y = z − h − H (mean − point).</summary>
    /// <param name="reading">The reading.</param>
    /// <param name="offset">From the mean to the point of linearisation; empty if that is the mean.</param>
    /// <param name="residuals">One for each output.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteResiduals(ReadOnlySpan<double> reading, ReadOnlySpan<double> offset, Span<double> residuals)
    {
        Method.Space.Subtract(reading, value, residuals);
        for (int output = 0; !offset.IsEmpty && output < Outputs; output++)
        {
            residuals[output] += Dense.Dot(offset, JacobianRow(output));
        }
    }

    /// <summary>The size of the terms that a state adds to an output, which sets the output's rounding error.</summary>
    public double Terms(int output, ReadOnlySpan<double> state)
    {
        ReadOnlySpan<double> slopes = JacobianRow(output);
        double terms = 0;
        for (int i = 0; i < slopes.Length; i++)
        {
            terms += Math.Abs(slopes[i] * state[i]);
        }

        return terms;
    }

    /// <summary>Writes the variance that the draws give each output.</summary>
    [MethodImpl(Dense.Kernel)]
    public void WriteNoiseVariances(Span<double> variances)
    {
        ReadOnlySpan<double> slopes = NoiseJacobian;
        int at = 0;
        foreach (ref double variance in variances)
        {
            variance = Dense.SumOfSquares(slopes.Slice(at, Draws));
            at += Draws;
        }
    }

    /// <summary>Begins a linearisation of a method, as zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear(Signature method, int draws)
    {
        Method = method;
        Outputs = method.Outputs.Length;
        Draws = draws;

        SmallSpans.Clear(Value);
        SmallSpans.Clear(Jacobian);
        SmallSpans.Clear(NoiseJacobian);
    }

    /// <summary>Linearises a method by its derivatives.</summary>
    public void Evaluate<TFunction>(
        Signature method,
        scoped ref TFunction function,
        ReadOnlySpan<double> state,
        ReadOnlySpan<double> reading = default
    )
        where TFunction : ILinearizable, allows ref struct
    {
        EvaluateUnchecked(method, ref function, state);
        Verify(ref function, state, reading);
    }

    /// <summary>The same, for a caller that will itself notice what is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EvaluateUnchecked<TFunction>(
        Signature method,
        scoped ref TFunction function,
        ReadOnlySpan<double> state
    )
        where TFunction : ILinearizable, allows ref struct
    {
        Clear(method, method.Draws);
        function.Linearize(state, Value, Jacobian, NoiseJacobian);
    }

    /// <summary>Throws, with the function's own explanation, unless all that is needed is finite.</summary>
    public void Verify<TFunction>(
        scoped ref TFunction function,
        ReadOnlySpan<double> state,
        ReadOnlySpan<double> reading = default
    )
        where TFunction : ILinearizable, allows ref struct
    {
        if (FirstFault(reading) is (string what, int output))
        {
            throw Method.NotFinite(what, output, function.Explain(state, output));
        }
    }

    /// <summary>
    /// Throws unless all is finite. An output that is missing from <paramref name="reading"/> may be anything.
    /// </summary>
    public void Verify(ReadOnlySpan<double> reading)
    {
        if (FirstFault(reading) is (string what, int output))
        {
            throw Method.NotFinite(what, output);
        }
    }

    private (string What, int Output)? FirstFault(ReadOnlySpan<double> reading)
    {
        if (IsFinite)
        {
            return null;
        }

        for (int output = 0; output < Outputs; output++)
        {
            bool isMissing = !reading.IsEmpty && double.IsNaN(reading[output]);
            if (isMissing)
            {
                continue;
            }

            if (!double.IsFinite(value[output]))
            {
                return ("field", output);
            }

            if (Dense.FirstNonFinite(NoiseRow(output)) >= 0)
            {
                return ("the noise of", output);
            }

            if (Dense.FirstNonFinite(JacobianRow(output)) >= 0)
            {
                return ("the derivative of", output);
            }
        }

        return null;
    }
}
