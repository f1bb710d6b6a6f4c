using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>A method of the model with its inputs bound, in a form that can be linearised.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface ILinearizable
{
    /// <summary>Writes the value and the Jacobians at a state, with every draw at its mean. They start as zeros.</summary>
    void Linearize(ReadOnlySpan<double> state, Span<double> value, Span<double> jacobian, Span<double> noiseJacobian);
}

/// <summary>A method's value and Jacobians at one state, in buffers that are reused.</summary>
internal sealed class Linearization(int states, Signature[] methods)
{
    private readonly double[] value = new double[methods.Max(m => m.Outputs.Length)];
    private readonly double[] jacobian = new double[methods.Max(m => m.Outputs.Length) * states];
    private readonly double[] noiseJacobian = new double[methods.Max(m => m.Outputs.Length * m.Draws)];

    public Signature Method { get; private set; } = methods[0];

    public int Outputs => Method.Outputs.Length;

    public int Draws => Method.Draws;

    public Span<double> Value => value.AsSpan(0, Outputs);

    public Span<double> Jacobian => jacobian.AsSpan(0, Outputs * states);

    public Span<double> NoiseJacobian => noiseJacobian.AsSpan(0, Outputs * Draws);

    /// <summary>Linearises a method. An output that is missing from <paramref name="reading"/> may be anything.</summary>
    public void Evaluate<TFunction>(Signature method, scoped ref TFunction function, ReadOnlySpan<double> state, ReadOnlySpan<double> reading = default)
        where TFunction : ILinearizable, allows ref struct
    {
        Method = method;
        Value.Clear();
        Jacobian.Clear();
        NoiseJacobian.Clear();
        function.Linearize(state, Value, Jacobian, NoiseJacobian);
        for (int output = 0; output < Outputs; output++)
        {
            string? what = !reading.IsEmpty && double.IsNaN(reading[output]) ? null
                : !double.IsFinite(value[output]) ? "field"
                : Dense.FirstNonFinite(NoiseJacobian.Row(output, Draws)) >= 0 ? "the noise of"
                : Dense.FirstNonFinite(Jacobian.Row(output, states)) >= 0 ? "the derivative of"
                : null;
            if (what is not null)
            {
                throw method.NotFinite(what, output);
            }
        }
    }
}
