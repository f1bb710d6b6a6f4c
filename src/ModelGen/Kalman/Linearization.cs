using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>A method as value + Jacobian × (state − mean) + noise Jacobian × unit draws, in buffers that are reused.</summary>
internal sealed class Linearization(int states, int mostOutputs, int mostDraws)
{
    private readonly double[] value = new double[mostOutputs];
    private readonly double[] jacobian = new double[mostOutputs * states];
    private readonly double[] noiseJacobian = new double[mostOutputs * mostDraws];

    public Signature Method { get; private set; } = null!;

    public int Outputs => Method.Outputs.Length;

    public int Draws { get; private set; }

    public Span<double> Value => value.AsSpan(0, Outputs);

    public Span<double> Jacobian => jacobian.AsSpan(0, Outputs * states);

    public Span<double> NoiseJacobian => noiseJacobian.AsSpan(0, Outputs * Draws);

    public void Clear(Signature method, int draws)
    {
        (Method, Draws) = (method, draws);
        Value.Clear();
        Jacobian.Clear();
        NoiseJacobian.Clear();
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
        Clear(method, method.Draws);
        function.Linearize(state, Value, Jacobian, NoiseJacobian);
        Verify(reading);
    }

    /// <summary>Throws unless all is finite. An output that is missing from <paramref name="reading"/> may be anything.</summary>
    public void Verify(ReadOnlySpan<double> reading)
    {
        for (int output = 0; output < Outputs; output++)
        {
            string? what =
                !reading.IsEmpty && double.IsNaN(reading[output]) ? null
                : !double.IsFinite(value[output]) ? "field"
                : Dense.FirstNonFinite(NoiseJacobian.Row(output, Draws)) >= 0 ? "the noise of"
                : Dense.FirstNonFinite(Jacobian.Row(output, states)) >= 0 ? "the derivative of"
                : null;
            if (what is not null)
            {
                throw Method.NotFinite(what, output);
            }
        }
    }
}
