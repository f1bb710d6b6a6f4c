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
    private readonly FieldSpace space = engine.Space;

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

        space.Wrap(next);
        space.Clamp(next);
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
        method.WriteResiduals(reading, offset, residuals);
        for (int output = 0; output < reading.Length; output++)
        {
            if (double.IsNaN(residuals[output]) && !double.IsNaN(reading[output]))
            {
                return false;
            }
        }

        if (!form.TryStep(equations, frame.On(engine.Side)))
        {
            return false;
        }

        Span<double> next = engine.Next(size);
        space.Add(engine.Current(size), Correction, next);
        double total = 0;
        foreach (double field in next)
        {
            total += field;
        }

        space.Clamp(next);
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
}
