namespace ModelGen;

/// <summary>
/// The BFGS search, on the parameters that are not held at a bound. It keeps the inverse Hessian as Z Zᵀ, and takes
/// its differences along the columns of Z. Each column is about one standard error long, and independent of the
/// others, so neither units nor correlations reach the steps or the test of convergence.
/// </summary>
internal sealed class QuasiNewton(Objective objective, Axis[] axes)
{
    // In standard errors. A forward difference is out by at most half its step, so the tolerance is a few of those.
    private const double SlopeStep = 1e-4;
    private const double Tolerance = 5e-4;

    /// <summary>The columns of Z.</summary>
    public List<double[]> Basis { get; set; } = [];

    /// <summary>Forgets all but the widths of the axes.</summary>
    public void Restart()
    {
        Basis = [];
        for (int i = 0; i < axes.Length; i++)
        {
            if (axes[i].Shape == AxisShape.Peaked)
            {
                Release(i);
            }
        }
    }

    /// <summary>Lets a held parameter move.</summary>
    public void Release(int parameter)
    {
        var column = new double[axes.Length];
        column[parameter] = axes[parameter].Width;
        Basis.Add(column);
    }

    /// <summary>Rotates the columns until only the last moves a parameter, and drops that one.</summary>
    public void Hold(int parameter)
    {
        double[] last = Basis[^1];
        Basis.RemoveAt(Basis.Count - 1);
        foreach (double[] column in Basis.Where(column => column[parameter] != 0))
        {
            double length = double.Hypot(column[parameter], last[parameter]);
            double cos = last[parameter] / length;
            double sin = column[parameter] / length;
            for (int i = 0; i < column.Length; i++)
            {
                double rotated = cos * column[i] - sin * last[i];
                last[i] = sin * column[i] + cos * last[i];
                column[i] = rotated;
            }

            column[parameter] = 0;
        }
    }

    /// <summary>Climbs until the slope vanishes, or no step gains.</summary>
    public Trial Climb(Trial current)
    {
        // A quadratic needs a step for each column. Far more means that the widths are due to be measured again.
        int mostSteps = 50 + 10 * Basis.Count;
        double[] slopes = Slopes(current);
        for (int count = 0; count < mostSteps; count++)
        {
            double rise = Dense.Dot(slopes, slopes);
            if (!(Math.Sqrt(rise) > Tolerance / SlopeStep * StepAt(current)))
            {
                break;
            }

            LineStep step = LineSearch.Run(objective, current, Combine(slopes), rise);
            current = step.End;
            if (step.Blocked is int parameter)
            {
                axes[parameter] = axes[parameter] with { Shape = AxisShape.AtBound };
                Hold(parameter);
                slopes = Slopes(current);
                continue;
            }

            if (step.Length == 0)
            {
                break;
            }

            double[] nextSlopes = Slopes(current);
            Update(step.Length, slopes, nextSlopes);
            slopes = nextSlopes;
        }

        return current;
    }

    // Rounding by ε costs a difference 2ε / h, which equals its other error, h / 2, at h = 2 √ε.
    private double StepAt(Trial trial)
    {
        double forLikelihood = 2 * Math.Sqrt(trial.Noise);
        double forParameters = 10 * Axis.Graininess(axes, trial.Point);
        return Math.Max(SlopeStep, Math.Max(forLikelihood, forParameters));
    }

    private double[] Slopes(Trial at)
    {
        double step = StepAt(at);
        return [.. Basis.Select(column => Slope(at, column, step))];
    }

    // Beside a bound or a failure, the step goes the other way, and then gets shorter.
    private double Slope(Trial at, double[] column, double longest)
    {
        foreach (double share in (double[])[1, -1, 0.01, -0.01])
        {
            double step = share * longest;
            Trial trial = objective.Try(at.Moved(step, column));
            if (!trial.HasFailed)
            {
                // The curvature along a column is about 1, which takes half the step off the difference.
                return (trial.LogLikelihood - at.LogLikelihood) / step + step / 2;
            }
        }

        return 0;
    }

    private double[] Combine(double[] weights)
    {
        var sum = new double[axes.Length];
        for (int j = 0; j < weights.Length; j++)
        {
            Dense.AddScaled(sum, weights[j], Basis[j]);
        }

        return sum;
    }

    /// <summary>
    /// With the step s and the loss of slope y, BFGS is Z′ = Z (I + s vᵀ), where v = s / √(sᵀs sᵀy) − y / sᵀy.
    /// <paramref name="after"/> becomes the slopes along the new columns.
    /// </summary>
    private void Update(double length, double[] before, double[] after)
    {
        double[] s = [.. before.Select(slope => length * slope)];
        double[] y = [.. before.Zip(after, (first, second) => first - second)];
        double sy = Dense.Dot(s, y);
        if (!(sy > 0 && double.IsFinite(sy)))
        {
            return;
        }

        double[] move = Combine(s);
        double slopeAlongMove = Dense.Dot(s, after);
        double root = Math.Sqrt(Dense.Dot(s, s)) * Math.Sqrt(sy);
        for (int j = 0; j < s.Length; j++)
        {
            double v = s[j] / root - y[j] / sy;
            Dense.AddScaled(Basis[j], v, move);
            after[j] += v * slopeAlongMove;
        }
    }
}
