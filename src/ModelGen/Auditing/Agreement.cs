using ModelGen.Auditing;
using static ModelGen.AuditLog;

namespace ModelGen;

/// <summary>Compares what generated code gave with what the user's own method gives.</summary>
internal sealed class Agreement(PlainMethod method, AuditLog log)
{
    /// <summary>
    /// The share of a number by which the two may differ: 32 roundings of a float. A method may use floats anywhere
    /// inside, and generated code computes them as doubles.
    /// </summary>
    public const double Precision = 8 * PlainMethod.FloatRounding;

    // A difference of this share of a standard deviation changes no estimate that anyone would notice.
    private const double Negligible = 1e-3;

    // Two runs of the same C# round alike. This leaves room for a solver that starts from its last answer.
    private const double RepeatPrecision = 1e-9;

    private const string Remedy =
        "Most likely it calls code that the compiler cannot see into (warning MG0016) and that keeps state of its "
        + "own. Put that in the model's state, or pass it as an input. If there is no such call, this is a fault in "
        + "ModelGen: please report it.";

    /// <summary>Whether nothing has been found, without which the method's other symptoms mean nothing.</summary>
    public bool Holds => !log.Has(AuditFindingKind.Disagreement, method.Name);

    /// <summary>Checks that the method gives the same result twice, though it is run elsewhere in between.</summary>
    public void CheckRepeats(double[] state, double[] elsewhere)
    {
        double[]? first = method.Run(state, FixedDraws.Typical());
        method.Run(elsewhere, FixedDraws.Typical());
        double[]? second = method.Run(state, FixedDraws.Typical());
        if (first is null || second is null)
        {
            return;
        }

        for (int output = 0; output < first.Length; output++)
        {
            FieldDescription field = method.Outputs[output];
            if (Gap(method.Space, output, first, second) > RepeatPrecision * SizeOf(first[output]))
            {
                log.Report(
                    AuditFindingKind.Disagreement,
                    method.Name,
                    field.Name,
                    "the method disagrees with itself, and so with the generated code: from the same state and "
                        + $"draws it gave {Show(first[output], digits: 9)} and then {Show(second[output], digits: 9)}.",
                    "Something that it calls keeps hidden state, or draws its own random numbers. Put that in the "
                        + "model's state, pass it as an input, or draw from the Noise parameter."
                );
            }
        }
    }

    /// <summary>Compares the outputs at one state.</summary>
    /// <param name="state">The state.</param>
    /// <param name="generated">What generated code gave there.</param>
    /// <param name="plain">Gives the same from the user's method, at any state.</param>
    /// <param name="stdDevs">The spread of each output. An infinite one leaves that output out.</param>
    public void CheckValues(double[] state, double[] generated, Func<double[], PlainResult?> plain, double[] stdDevs) =>
        Check(new Comparison("", method.Outputs, generated, stdDevs), state, plain);

    /// <summary>Compares a log density at one state.</summary>
    public void CheckLogDensity(double[] state, double generated, Func<double[], PlainResult?> plain)
    {
        // A difference of log densities has no unit.
        FieldDescription[] whole = [new(method.OutputNames)];
        Check(new Comparison("a log density of ", whole, [generated], StdDevs: [1]), state, plain);
    }

    /// <summary>Reports a difference that the caller has found.</summary>
    public void Report(FieldDescription field, string what, double generated, double plain) =>
        log.Report(
            AuditFindingKind.Disagreement,
            method.Name,
            field.Name,
            $"the generated code disagrees with the method: it gives {what}{Show(generated, digits: 9)}, and "
                + $"plain C# gives {Show(plain, digits: 9)}.",
            Remedy
        );

    /// <summary>A field's distance between two results: 0 if both are NaN, and infinite if just one is finite.</summary>
    private static double Gap(FieldSpace space, int field, double[] a, double[] b)
    {
        if (a[field].Equals(b[field]))
        {
            return 0;
        }

        double gap = Math.Abs(space.Difference(field, a, b));
        return double.IsFinite(gap) ? gap : double.PositiveInfinity;
    }

    private static double SizeOf(double value) => double.IsFinite(value) ? Math.Abs(value) : 0;

    private void Check(Comparison comparison, double[] state, Func<double[], PlainResult?> plain)
    {
        if (!Holds || plain(state) is not { } expected)
        {
            return;
        }

        double[]? sensitivity = null;
        for (int i = 0; i < comparison.Fields.Length; i++)
        {
            double value = expected.Values[i];
            double gap = Gap(comparison.Space, i, comparison.Generated, expected.Values);
            double allowed = Negligible * comparison.StdDevs[i] + Precision * SizeOf(value) + expected.Slack[i];
            if (!(gap > allowed))
            {
                continue;
            }

            sensitivity ??= Sensitivity(comparison.Space, state, expected, plain);
            if (gap > allowed + sensitivity[i])
            {
                Report(comparison.Fields[i], comparison.What, comparison.Generated[i], value);
            }
        }
    }

    // How far rounding the state could move each result. That is far where terms cancel, or at the edge of a branch.
    private double[] Sensitivity(
        FieldSpace results,
        double[] state,
        PlainResult centre,
        Func<double[], PlainResult?> plain
    )
    {
        var sensitivity = new double[centre.Values.Length];
        IEnumerable<int> continuous = Enumerable.Range(0, state.Length).Where(i => !method.Fields[i].IsDiscrete);
        foreach (int field in continuous)
        {
            foreach (double factor in (double[])[1 - Precision, 1 + Precision])
            {
                double[] rounded = [.. state];
                rounded[field] *= factor;
                PlainResult? near = plain(rounded);
                for (int i = 0; i < sensitivity.Length; i++)
                {
                    sensitivity[i] += near is null
                        ? double.PositiveInfinity
                        : Gap(results, i, near.Values, centre.Values);
                }
            }
        }

        return sensitivity;
    }

    /// <summary>Numbers from generated code, with the words that go before one in a finding.</summary>
    private sealed record Comparison(string What, FieldDescription[] Fields, double[] Generated, double[] StdDevs)
    {
        public FieldSpace Space { get; } = new(Fields);
    }
}
