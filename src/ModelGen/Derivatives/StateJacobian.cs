using System.Buffers;
using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// Gives a large method's Jacobian from the filters' own form of it, so that it is generated only once.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class StateJacobian
{
    /// <summary>Writes it into a span of zeros, and throws if an entry has no slope.</summary>
    public static void Fill<TFunction>(
        Signature method,
        scoped TFunction function,
        scoped ReadOnlySpan<double> state,
        scoped Span<double> jacobian
    )
        where TFunction : ILinearizable, allows ref struct
    {
        int outputs = method.Outputs.Length;
        jacobian = jacobian[..(outputs * state.Length)];
        double[] rented = ArrayPool<double>.Shared.Rent(outputs * (1 + method.Draws));
        try
        {
            Span<double> unwanted = rented.AsSpan(0, outputs * (1 + method.Draws));
            unwanted.Clear();
            function.Linearize(state, unwanted[..outputs], jacobian, unwanted[outputs..]);
        }
        finally
        {
            ArrayPool<double>.Shared.Return(rented);
        }

        int entry = Dense.FirstNonFinite(jacobian);
        if (entry >= 0)
        {
            int output = entry / state.Length;
            throw method.NotFinite("the derivative of", output, function.Explain(state, output));
        }
    }
}
