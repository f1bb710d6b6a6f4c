using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Fuzz.Oracles;

/// <summary>
/// Compares each Gaussian filter, alone and with a smoother and a check attached, with a textbook filter on the plain
/// methods. Some readings are partial.
/// </summary>
internal sealed class FamilyOracle<TState, TReading>(Subject subject, PlainForm transition, PlainForm sensor)
{
    private const int Runs = 3;
    private const int Steps = 3;
    private const double Tolerance = 1e-5;

    private static readonly (string Name, object? Options, int Iterations)[] Filters =
    [
        ("Ekf", null, 1),
        ("Ekf", new EkfOptions { Iterations = 2 }, 2),
        ("SquareRootEkf", null, 1),
        ("InformationFilter", null, 1),
        ("Ukf", new UkfOptions { Beta = PlainForm.Beta }, 1),
    ];

    private readonly int size = transition.State.Count;

    private enum Observer
    {
        None,
        Smoother,
        Check,
    }

    public void Check()
    {
        foreach ((string name, object? options, int iterations) in Filters)
        {
            foreach (Observer observer in Enum.GetValues<Observer>())
            {
                var filter = subject.NewFilter<GaussianFilter<TState>>(name, options);
                using Smoother<TState>? smoother = observer == Observer.Smoother ? filter.StartSmoothing() : null;
                using IDisposable? check = observer == Observer.Check ? filter.StartChecking() : null;
                for (int run = 0; run < Runs; run++)
                {
                    var random = new Random(run);
                    TextbookFilter textbook = Start(random, name == "Ukf", iterations);
                    Follow($"{name}, {iterations} iterations, {observer}", filter, smoother, textbook, random);
                }
            }
        }
    }

    // Angles start where they wrap.
    private TextbookFilter Start(Random random, bool isUnscented, int iterations)
    {
        double Next() => 2 * random.NextDouble() - 1;
        Vector<double> mean = Vector<double>.Build.Dense(size, i => transition.State.Angles[i] ? 3.1 : 2.5 * Next());
        Matrix<double> loadings = Matrix<double>.Build.Dense(size, size, (_, _) => 0.2 * Next() / Math.Sqrt(size));
        Matrix<double> own = Matrix<double>.Build.DenseDiagonal(size, 0.01);
        return new TextbookFilter(mean, loadings.TransposeAndMultiply(loadings) + own, isUnscented, iterations);
    }

    private void Follow(
        string form,
        GaussianFilter<TState> filter,
        Smoother<TState>? smoother,
        TextbookFilter textbook,
        Random random
    )
    {
        var predict = Subject.Bind<Action<double, int>>(filter, "Predict");
        var update = Subject.Bind<Func<TReading, double, int, Gate, UpdateResult>>(
            filter,
            "Update" + subject.Sensor!.Name
        );
        filter.Reset(Space.Build<TState>(textbook.Mean), textbook.Covariance.ToRowMajorArray());
        void Take(Action step)
        {
            if (Failure.Of(step) is { } failure)
            {
                throw new MismatchException($"{form} fails where C# does not", failure);
            }

            Compare(form, filter, smoother, textbook);
        }

        for (int step = 0; step < Steps; step++)
        {
            if (Read(textbook.Mean, random) is not { } reading || !textbook.TryUpdate(sensor, reading))
            {
                return;
            }

            Take(() => update(Space.Build<TReading>(reading), Families.U, Families.K, default));
            if (!textbook.TryPredict(transition))
            {
                return;
            }

            Take(() => predict(Families.U, Families.K));
        }
    }

    private double[]? Read(Vector<double> state, Random random)
    {
        if (sensor.Run([.. state], new double[sensor.Draws]) is not { } exact)
        {
            return null;
        }

        Space space = sensor.Output;
        int kept = space.LeaderOf(random.Next(space.Count));
        bool[] isMissing = [.. exact.Select((_, i) => i != kept && random.NextDouble() < 0.25)];
        Vector<double> blur = Vector<double>.Build.Dense(space.Count, _ => 0.5 * (random.NextDouble() - 0.5));
        Vector<double> reading = space.Add(Vector<double>.Build.Dense(exact), blur);
        return [.. reading.Select((value, i) => isMissing[space.LeaderOf(i)] ? double.NaN : value)];
    }

    private void Compare(string form, Filter<TState> filter, Smoother<TState>? smoother, TextbookFilter textbook)
    {
        Vector<double> Miss(TState actual, Vector<double> expected)
        {
            double[] fields = new double[size];
            filter.CopyFieldsTo(actual, fields);
            return transition.State.Subtract(Vector<double>.Build.Dense(fields), expected);
        }

        void Require(string what, IEnumerable<double> misses, double scale)
        {
            subject.Comparisons++;
            if (!misses.All(miss => Math.Abs(miss) <= Tolerance * scale))
            {
                throw new MismatchException($"{form}: {what}", $"It misses by {string.Join(", ", misses)}.");
            }
        }

        void RequireCovariance(string what, Func<int, int, double> actual, Matrix<double> expected) =>
            Require(
                what,
                (Matrix<double>.Build.Dense(size, size, actual) - expected).Enumerate(),
                0.01 + expected.Trace()
            );

        Require("mean", Miss(filter.Mean, textbook.Mean), 1 + textbook.Mean.InfinityNorm());
        RequireCovariance("covariance", filter.Covariance, textbook.Covariance);
        Require("likelihood", [filter.LogLikelihood - textbook.LogLikelihood], 1 + Math.Abs(textbook.LogLikelihood));
        if (smoother is not null)
        {
            // Turns do not commute, so over several steps it matters in which order a smoother adds them up.
            if (transition.State.Rotations.Length == 0 || smoother.LastStep <= 1)
            {
                Require("smoothed mean", Miss(smoother.Mean(0), textbook.FirstMean), scale: 1);
            }

            RequireCovariance("smoothed covariance", (i, j) => smoother.Covariance(0, i, j), textbook.FirstCovariance);
        }
    }
}
