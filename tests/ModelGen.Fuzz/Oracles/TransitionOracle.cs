namespace ModelGen.Fuzz.Oracles;

/// <summary>Compares every generated form of a transition without randomness with the plain method.</summary>
internal sealed class TransitionOracle(Subject subject)
{
    // More than the widest vector and a multiple of none, so that lanes diverge and a last vector is part full.
    private const int Lanes = 11;
    private const int PointsWithSlopes = 3;
    private const double ValueTolerance = 1e-9;
    private const double SlopeTolerance = 1e-5;

    private static readonly (double U, int K)[] Inputs = [(0.37, 3), (-1.21, 0), (2.03, 6)];

    private delegate void Jacobian(State state, double u, int k, Span<double> jacobian);

    private delegate int BankStep(PerTrack<double> u, PerTrack<int> k);

    public void Check()
    {
        Reference[][] groups = [.. Inputs.Select(input => References(input.U, input.K))];
        Reference[] all = [.. groups.SelectMany(group => group)];
        CheckScalar(all);
        CheckJacobian(all);
        CheckVector(groups);
        if (subject.Has("EkfBank") && all.Length > 0)
        {
            // Sorting mixes the inputs within each vector.
            CheckBank([.. all.OrderBy(reference => reference.At.State)]);
        }
    }

    private Reference[] References(double u, int k) =>
        [
            .. Point
                .Scatter(Lanes, u, k)
                .Select((point, index) => Reference.Of(subject, point, withSlopes: index < PointsWithSlopes))
                .OfType<Reference>(),
        ];

    private void CheckScalar(Reference[] references)
    {
        var ekf = subject.NewFilter<Filter<State>>("Ekf", null);
        var predict = Subject.Bind<Action<double, int>>(ekf, "Predict");
        foreach (Reference reference in references)
        {
            ekf.Reset(reference.At.State, (1.0, 1.0));
            string? failure = Failure.Of(() => predict(reference.At.U, reference.At.K));
            Compare("scalar", reference, failure, ekf.Mean);
            CompareCovariance("scalar", reference, ekf.Covariance);
        }
    }

    private void CheckJacobian(Reference[] references)
    {
        var differentiate = Subject.Bind<Jacobian>(subject.NewModel(), subject.Transition.Name + "Jacobian");
        foreach ((Point at, _, double[]? slopes) in references)
        {
            if (slopes is null)
            {
                continue;
            }

            subject.Comparisons++;
            double[] actual = new double[4];
            string? failure = Failure.Of(() => differentiate(at.State, at.U, at.K, actual));
            if (failure is not null || !slopes.Zip(actual).All(pair => AgreeAsSlopes(pair.First, pair.Second)))
            {
                string given = failure ?? string.Join(", ", actual);
                throw new MismatchException("slope", $"At {at}: {given}, not {string.Join(", ", slopes)}.");
            }
        }
    }

    private void CheckVector(Reference[][] groups)
    {
        ParticleFilter<State> filter = subject.NewParticles(Lanes);
        foreach (Reference[] group in groups)
        {
            // A throw in one lane may fail the whole step, so the sound points first go alone.
            Reference[] sound = [.. group.Where(reference => reference.Next is not null)];
            if (sound.Length > 0)
            {
                Step(filter, sound);
            }

            foreach (Reference throwing in group.Where(reference => reference.Next is null).Take(2))
            {
                Step(filter, [throwing, .. sound]);
            }
        }
    }

    private void Step(ParticleFilter<State> filter, Reference[] references)
    {
        Reference[] lanes = [.. Enumerable.Range(0, Lanes).Select(lane => references[lane % references.Length])];
        filter.ResetToParticles([.. lanes.Select(lane => lane.At.State)]);
        var predict = Subject.Bind<Action<double, int>>(filter, "Predict");
        if (Failure.Of(() => predict(lanes[0].At.U, lanes[0].At.K)) is { } failure)
        {
            Compare("vector", lanes[0], failure, default);
            return;
        }

        foreach ((int index, Reference lane) in lanes.Index())
        {
            string? loss = filter.Weights[index] > 0 ? null : "The particle is lost.";
            Compare("vector", lane, loss, filter.Particle(index));
        }
    }

    private void CheckBank(Reference[] tracks)
    {
        var bank = subject.NewFilter<FilterBank<State>>("EkfBank", tracks.Length);
        foreach ((int index, Reference track) in tracks.Index())
        {
            bank.Reset(index, track.At.State, (1.0, 1.0));
        }

        double[] us = [.. tracks.Select(track => track.At.U)];
        int[] ks = [.. tracks.Select(track => track.At.K)];
        string? failure = Failure.Of(() => Subject.Bind<BankStep>(bank, "Predict")(us, ks));
        foreach ((int index, Reference track) in tracks.Index())
        {
            Compare("bank", track, failure ?? bank.Failure(index), bank.Mean(index));
            CompareCovariance("bank", track, (row, column) => bank.Covariance(index, row, column));
        }
    }

    private void Compare(string form, Reference reference, string? failure, State actual)
    {
        subject.Comparisons++;
        string? symptom = reference.Next switch
        {
            null when failure is null && !reference.MayGoOn => "goes on where C# throws",
            not null when failure is not null => "fails where C# does not",
            { } expected when !Reference.Agree(expected, actual, ValueTolerance) => "value",
            _ => null,
        };
        if (symptom is not null)
        {
            string expected = reference.Next?.ToString() ?? "an exception";
            string detail = $"At {reference.At}: {failure ?? actual.ToString()}, not {expected}.";
            throw new MismatchException($"{form} {symptom}", detail);
        }
    }

    // From a unit covariance and with no noise, a step gives F Fᵀ. That checks the filter's own copy of the slopes.
    private static void CompareCovariance(string form, Reference reference, Func<int, int, double> covariance)
    {
        if (reference.Slopes is not [double aa, double ab, double ba, double bb])
        {
            return;
        }

        double[] expected = [aa * aa + ab * ab, aa * ba + ab * bb, ba * ba + bb * bb];
        double[] actual = [covariance(0, 0), covariance(0, 1), covariance(1, 1)];
        double allowed = 4 * SlopeTolerance * (1 + expected[0] + expected[2]);
        if (!expected.Zip(actual).All(pair => Math.Abs(pair.First - pair.Second) <= allowed))
        {
            string detail = $"At {reference.At}: {string.Join(", ", actual)}, not {string.Join(", ", expected)}.";
            throw new MismatchException($"{form} covariance", detail);
        }
    }

    private static bool AgreeAsSlopes(double expected, double actual) =>
        Reference.Agree(expected, actual, SlopeTolerance);
}
