using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Takes a linearised step by its generated algebra, into the engine's next moments. Whatever is not ordinary, such as
/// a NaN, an exact reading or a loss of digits, is left to the <see cref="CovarianceForm"/>.
/// </summary>
internal sealed class GeneratedSteps(GaussianEngine engine, CovarianceForm form, Linearization method, StepFrame frame)
{
    private readonly int size = engine.Size;
    private readonly int[] angles = FieldDescription.AnglesOf(engine.Fields);

    /// <summary>How far the latest update moves the mean.</summary>
    public Span<double> Correction => frame.Correction(size);

    /// <summary>Writes the moments after a transition.</summary>
    [MethodImpl(Dense.Kernel)]
    public bool TryPredict(StepEquations equations)
    {
        ReadOnlySpan<double> value = method.Value;
        Span<double> next = engine.Next(value.Length);
        double total = 0;
        for (int i = 0; i < value.Length; i++)
        {
            next[i] = value[i];
            total += value[i];
        }

        Wrap(next);
        return double.IsFinite(total) && form.TryStep(equations, frame.On(engine.Side));
    }

    /// <summary>Writes the moments after a reading, which has some component.</summary>
    /// <param name="equations">The sensor's.</param>
    /// <param name="reading">Its reading.</param>
    /// <param name="offset">From the mean to where it was linearised; empty if that is the mean.</param>
    [MethodImpl(Dense.Kernel)]
    public bool TryUpdate(StepEquations equations, ReadOnlySpan<double> reading, ReadOnlySpan<double> offset)
    {
        Span<double> residuals = frame.Residuals(reading.Length);
        for (int output = 0; output < reading.Length; output++)
        {
            residuals[output] = method.Residual(output, reading[output], offset);
            if (double.IsNaN(residuals[output]) && !double.IsNaN(reading[output]))
            {
                return false;
            }
        }

        if (!form.TryStep(equations, frame.On(engine.Side)))
        {
            return false;
        }

        ReadOnlySpan<double> prior = engine.Current(size);
        ReadOnlySpan<double> correction = frame.Correction(prior.Length);
        Span<double> next = engine.Next(prior.Length);
        double total = 0;
        for (int i = 0; i < prior.Length; i++)
        {
            next[i] = prior[i] + correction[i];
            total += next[i];
        }

        Wrap(next);
        return double.IsFinite(total);
    }

    /// <summary>Gives an innovation what the latest update found of each of its components.</summary>
    public void CopyConditionalsTo(Innovation innovation)
    {
        ReadOnlySpan<double> conditionals = frame.Conditionals(2 * method.Outputs);
        for (int component = 0; component < innovation.Count; component++)
        {
            int output = innovation.Output(component);
            innovation.SetConditional(component, conditionals[2 * output], conditionals[2 * output + 1]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Wrap(Span<double> mean)
    {
        foreach (int field in angles)
        {
            mean[field] = ModelMath.WrapAngle(mean[field]);
        }
    }
}
