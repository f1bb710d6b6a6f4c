namespace ModelGen;

/// <summary>The evidence on one sensor, in constant memory.</summary>
internal sealed class SensorTally(string name, int outputs)
{
    // The shares of a report's false alarms that go to the tests of a gate, if there is one. Size and whiteness
    // divide the rest.
    private const double CountShare = 0.2;
    private const double LockoutShare = 0.1;

    private readonly ErrorTally accepted = new();
    private readonly WhitenessTest whiteness = new(outputs);
    private readonly GateTest gates = new();
    private long gated;

    // A chi-square variable under a right model, whatever the gates.
    private double statistic;
    private double degreesOfFreedom;

    private (double Limit, int Components, double ChanceOutside) latestGate;

    public bool IsEmpty => accepted.Count + gated == 0;

    /// <summary>Adds a reading as the filter saw it, which is what the report describes.</summary>
    public void Describe(ReadOnlySpan<double> errors, bool isAccepted)
    {
        if (isAccepted)
        {
            accepted.Add(errors);
        }
        else
        {
            gated++;
        }
    }

    /// <summary>Adds a reading as the <see cref="UngatedFilter"/> saw it, which is what the verdict rests on.</summary>
    /// <returns>Whether that filter should take it in, as it does all but rejected outliers.</returns>
    public bool Test(ReadOnlySpan<double> errors, bool isAccepted, double gateLimit)
    {
        // Six standard deviations. A run of a million readings meets one by chance at the default rate of false alarms.
        const double OutlierTail = 1e-9;

        double nis = ErrorTally.SquaredLength(errors);
        int components = Readings.CountPresent(errors);
        bool isOpen = double.IsPositiveInfinity(gateLimit);
        double tail = isOpen ? 1 : ChiSquare.UpperTail(nis, components);
        if (isOpen)
        {
            statistic += nis;
            degreesOfFreedom += components;
        }
        else
        {
            AddGated(ChanceOutside(gateLimit, components), tail);
        }

        if (isAccepted)
        {
            gates.AddAcceptance();
        }
        else
        {
            gates.AddRejection(tail);
        }

        bool isOutlier = !isAccepted && tail < OutlierTail;
        if (!isOutlier)
        {
            whiteness.Add(errors);
        }

        return !isOutlier;
    }

    /// <summary>A report whose tests together condemn a right model at no more than the given rate.</summary>
    public ConsistencyReport Report(double falseAlarms)
    {
        double gateShare = gates.IsEmpty ? 0 : CountShare + LockoutShare;
        double level = falseAlarms * (1 - gateShare) / 2;
        var size = SizeTest.OfChiSquare(statistic, degreesOfFreedom, level);
        double pValue = whiteness.PValue();

        Verdict verdict = size.Verdict;
        if (!gates.IsEmpty)
        {
            verdict = WithGates(verdict, falseAlarms);
        }

        if (verdict == Verdict.Consistent && pValue < level)
        {
            verdict = Verdict.Correlated;
        }

        (double mean, double expected) = (accepted.Mean, accepted.Expected);
        (double lower, double upper) = size.BoundsFor(mean, expected);
        return new ConsistencyReport(name, accepted.Count, mean, expected, lower, upper, pValue, gated, verdict);
    }

    private Verdict WithGates(Verdict bySize, double falseAlarms)
    {
        double levelOfEachSide = CountShare * falseAlarms / 2;
        if (gates.TooMany() < levelOfEachSide || gates.Lockout() < LockoutShare * falseAlarms)
        {
            return Verdict.OverConfident;
        }

        return bySize == Verdict.Consistent && gates.TooFew() < levelOfEachSide ? Verdict.UnderConfident : bySize;
    }

    // Inside a gate, the chance of a larger NIS is uniform, and −2 log of that is χ² with 2 degrees of freedom.
    private void AddGated(double chanceOutside, double tail)
    {
        bool isInside = tail > chanceOutside;
        gates.Add(chanceOutside, !isInside);
        if (isInside)
        {
            statistic -= 2 * Math.Log((tail - chanceOutside) / (1 - chanceOutside));
            degreesOfFreedom += 2;
        }
    }

    // Most runs keep one gate, so this is worked out once.
    private double ChanceOutside(double limit, int components)
    {
        if (latestGate.Limit != limit || latestGate.Components != components)
        {
            latestGate = (limit, components, ChiSquare.UpperTail(limit, components));
        }

        return latestGate.ChanceOutside;
    }
}
