using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// A method's derivatives at the mean, for what sigma points cannot tell: a slope that is lost in the rounding of the
/// values, and how often an angle has turned. Where it has none, it is flat.
/// </summary>
internal sealed class Tangent(int states, int mostOutputs, int mostDraws)
{
    private readonly Linearization derivatives = new(states, mostOutputs, mostDraws);
    private readonly double[] meanTerms = new double[mostOutputs];
    private readonly double[] slopes = new double[mostOutputs];
    private readonly double[] terms = new double[mostOutputs];
    private bool isFlat;

    /// <summary>Each output's derivative along the latest axis.</summary>
    public ReadOnlySpan<double> Slopes => slopes;

    /// <summary>The size of the terms that the state adds to each output, at the sigma points of that axis.</summary>
    public ReadOnlySpan<double> Terms => terms;

    public void Flatten()
    {
        isFlat = true;
        Array.Clear(slopes);
        Array.Clear(terms);
    }

    public void Find<TFunction>(Signature method, scoped ref TFunction function, ReadOnlySpan<double> mean)
        where TFunction : ILinearizable, allows ref struct
    {
        derivatives.Clear(method, method.Draws);
        try
        {
            function.Linearize(mean, derivatives.Value, derivatives.Jacobian, derivatives.NoiseJacobian);
        }
        catch (Exception exception) when (exception is not (OutOfMemoryException or ThreadInterruptedException))
        {
            // Differences of an opaque call can leave its domain, and this filter has never needed them to succeed.
            Flatten();
            return;
        }

        isFlat = false;
        bool isFinite = Dense.AreFinite(derivatives.Jacobian) && Dense.AreFinite(derivatives.NoiseJacobian);
        for (int output = 0; output < derivatives.Outputs; output++)
        {
            if (!isFinite)
            {
                ClearUnlessFinite(derivatives.JacobianRow(output));
                ClearUnlessFinite(derivatives.NoiseRow(output));
            }

            meanTerms[output] = derivatives.Terms(output, mean);
        }
    }

    /// <summary>
    /// Turns to a column of the covariance's factor, which is 0 before a row, with points some way out.
    /// </summary>
    [MethodImpl(Dense.Kernel)]
    public void AlongColumn(ReadOnlySpan<double> column, int first, double spread)
    {
        ReadOnlySpan<double> steps = column[first..states];
        ReadOnlySpan<double> jacobian = isFlat ? default : derivatives.Jacobian;
        for (int output = 0; output * states < jacobian.Length; output++)
        {
            ReadOnlySpan<double> row = jacobian.Slice(output * states + first, steps.Length);
            double slope = 0;
            double size = 0;
            for (int i = 0; i < steps.Length; i++)
            {
                double term = row[i] * steps[i];
                slope += term;
                size += Math.Abs(term);
            }

            slopes[output] = slope;
            terms[output] = meanTerms[output] + spread * size;
        }
    }

    [MethodImpl(Dense.Kernel)]
    public void AlongDraw(int draw)
    {
        if (isFlat)
        {
            return;
        }

        // The draws with slopes are numbered apart, if there are others.
        int draws = derivatives.Draws;
        bool isKnown = draws == derivatives.Method.AllDraws;
        ReadOnlySpan<double> noiseJacobian = derivatives.NoiseJacobian;
        for (int output = 0; output < derivatives.Outputs; output++)
        {
            slopes[output] = isKnown ? noiseJacobian[output * draws + draw] : 0;
            terms[output] = meanTerms[output];
        }
    }

    public void AddJacobianTo(Span<double> jacobian)
    {
        if (!isFlat)
        {
            Dense.AddScaled(jacobian, 1, derivatives.Jacobian);
        }
    }

    private static void ClearUnlessFinite(Span<double> row)
    {
        if (!Dense.AreFinite(row))
        {
            row.Clear();
        }
    }
}
