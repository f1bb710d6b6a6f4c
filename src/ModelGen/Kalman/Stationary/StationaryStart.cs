using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Resets an engine to the distribution that its transition leaves unchanged. Newton's method finds the mean, which is
/// one step if the transition is linear, and the covariance is that of the transition's slopes there.
/// </summary>
internal sealed class StationaryStart
{
    private const int MostRounds = 60;

    // Where Newton's method is unstable or circles, the transition itself runs, for up to 2 to this power of steps.
    private const int LongestRun = 10;
    private const int RoundsBetweenRuns = 8;

    // Newton's error after a step of this share is about its square.
    private const double SettledShare = 1e-10;

    private readonly KalmanEngine engine;
    private readonly Signature initial;
    private readonly Signature transition;
    private readonly int size;
    private readonly Linearization linearized;
    private readonly SchurForm form;
    private readonly UnitRoots roots;
    private readonly StationaryMoments moments;
    private readonly DiffuseDirections? diffuse;
    private readonly double[] point;
    private readonly double[] step;
    private readonly double[] earlierSlopes;

    public StationaryStart(KalmanEngine engine, Signature initial, Signature transition)
    {
        this.engine = engine;
        this.initial = initial;
        this.transition = transition;
        size = engine.Size;
        linearized = new Linearization(size, size, Math.Max(initial.Draws, transition.Draws));
        form = new SchurForm(size, transition.Draws + 1);
        roots = new UnitRoots(form, size);
        moments = new StationaryMoments(form, size, transition.Draws);
        diffuse = engine is InformationEngine ? new DiffuseDirections(size) : null;
        point = new double[size];
        step = new double[size];
        earlierSlopes = new double[size * size];
    }

    public void Reset<TInitial, TTransition>(scoped ref TInitial start, scoped ref TTransition move)
        where TInitial : ILinearizable, allows ref struct
        where TTransition : ILinearizable, allows ref struct
    {
        // The search starts from the model, and not from the estimate, so that a fit's runs are independent.
        linearized.Evaluate(initial, ref start, engine.Current(size));
        MoveTo(linearized.Value);

        UnstableRoot? obstacle = null;
        for (int round = 0; round < MostRounds; round++)
        {
            linearized.Evaluate(transition, ref move, point);
            bool isLinear = round > 0 && linearized.Jacobian.SequenceEqual(earlierSlopes);
            linearized.Jacobian.CopyTo(earlierSlopes);
            obstacle = Decompose();
            if (obstacle is null && (TakeNewtonStep() || isLinear))
            {
                Finish();
                return;
            }

            if (isLinear)
            {
                break;
            }

            if (obstacle is not null || round % RoundsBetweenRuns == RoundsBetweenRuns - 1)
            {
                Run(ref move, 1 << Math.Min(round, LongestRun));
            }
        }

        throw None(Describe(obstacle));
    }

    private void MoveTo(ReadOnlySpan<double> values)
    {
        values.CopyTo(point);
        engine.Space.Wrap(point);
        engine.Space.Clamp(point);
    }

    private void Run<TTransition>(scoped ref TTransition move, int steps)
        where TTransition : ILinearizable, allows ref struct
    {
        for (int i = 0; i < steps; i++)
        {
            linearized.EvaluateUnchecked(transition, ref move, point);
            if (!Dense.AreFinite(linearized.Value))
            {
                throw None($"it runs away from the mean of '{initial.Name}'.");
            }

            MoveTo(linearized.Value);
        }
    }

    private UnstableRoot? Decompose()
    {
        engine.Space.Subtract(linearized.Value, point, step);
        form.Begin(linearized.Jacobian);
        form.SetInputs(0, transition.Draws, linearized.NoiseJacobian);
        form.SetInputs(transition.Draws, 1, step);
        if (!form.Triangularize())
        {
            throw new FilterException($"The eigenvalues of the slopes of '{transition.Name}' cannot be found.");
        }

        UnstableRoot? worst = roots.Find();
        if (diffuse is not null && worst is { Modulus: 1 })
        {
            roots.Separate();
            return null;
        }

        return worst;
    }

    /// <summary>Returns whether the step was negligible.</summary>
    private bool TakeNewtonStep()
    {
        moments.SolveMean(step);
        moments.SolveCovariance();

        bool isSettled = true;
        for (int field = 0; field < size; field++)
        {
            double stdDev = Math.Sqrt(moments.Factor.Columns.SquaredLength(field));
            if (!double.IsFinite(step[field] + stdDev))
            {
                throw None($"the mean or the variance of '{engine.Fields[field].Name}' overflows.");
            }

            isSettled &= Math.Abs(step[field]) <= SettledShare * (Math.Abs(point[field]) + stdDev);
        }

        engine.Space.Add(point, step, step);
        MoveTo(step);
        return isSettled;
    }

    private void Finish()
    {
        GaussianPrior prior = engine.Prior;
        point.CopyTo(prior.Mean, 0);
        Span<double> factor = prior.Factor;
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < size; column++)
            {
                factor[row * size + column] = moments.Factor.Columns[column][row];
            }

            for (int column = 0; column <= row; column++)
            {
                double covariance = Dense.Dot(factor.Row(row, size), factor.Row(column, size));
                prior.Covariance[row * size + column] = covariance;
                prior.Covariance[column * size + row] = covariance;
            }
        }

        if (engine is InformationEngine information)
        {
            information.Reset(prior, diffuse!.Find(form, roots));
        }
        else
        {
            engine.Reset(prior);
        }
    }

    private string Describe(UnstableRoot? obstacle) =>
        obstacle switch
        {
            { Modulus: 1, Field: int field } => $"'{engine.Fields[field].Name}' has a unit root, so it never forgets "
                + "its start. With Filters.Information, ResetToStationary leaves such directions diffuse.",
            { } root => FormattableString.Invariant(
                $"'{engine.Fields[root.Field].Name}' has a root of modulus {root.Modulus:G10}, so it grows without limit."
            ),
            _ => $"it does not settle from the mean of '{initial.Name}'.",
        };

    private FilterException None(string reason) => new($"'{transition.Name}' has no stationary distribution: {reason}");
}
