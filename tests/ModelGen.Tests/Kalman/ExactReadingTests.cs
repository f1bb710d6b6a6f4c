using static ModelGen.Tests.Linear;

namespace ModelGen.Tests;

/// <summary>Three noisy channels that are read only as their differences, so that the third says nothing new.</summary>
[StateSpaceModel(Filters.Ekf | Filters.Ukf | Filters.SquareRootEkf | Filters.Information)]
public partial class ClosedLoop
{
    [Initial]
    public Triple Start(Noise n) => new(n.Normal(1, 7), n.Normal(2, 7), n.Normal(3, 7));

    [Transition]
    public Triple Drift(Triple s, Noise n) => new(n.Normal(s.A, 0.1), n.Normal(s.B, 0.1), n.Normal(s.C, 0.1));

    [Measurement]
    public Triple Differences(Triple s, Noise n)
    {
        var seen = new Triple(n.Normal(s.A, 0.3), n.Normal(s.B, 0.7), n.Normal(s.C, 0.01));
        return new(seen.A - seen.B, seen.B - seen.C, seen.C - seen.A);
    }
}

public class ExactReadingTests
{
    public static TheoryData<string> Kinds => GaussianKinds.All;

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Repeating_a_conserved_total_changes_nothing(string kind)
    {
        // Without process noise the tanks' variances decay, and with it they stay.
        foreach (double flow in (double[])[0, 0.3])
        {
            foreach (double prior in (double[])[1, 1e3])
            {
                double[] Run(int every)
                {
                    var filter = GaussianKinds.Create<Linear.IFilter>(kind, Tanks(prior, flow));
                    using Smoother<Triple> smoother = ((GaussianFilter<Triple>)filter).StartSmoothing();
                    for (int k = 0; k < 300; k++)
                    {
                        filter.UpdateSum(k % every == 0 ? 80 : double.NaN, new(1, 1, 0), stdDev: 0);
                        filter.UpdateSum(53 + Math.Sin(k * k), new(1, 0, 0), stdDev: 1);
                        filter.Predict();
                    }

                    return [filter.LogLikelihood, smoother.Mean(0).A, smoother.StdDev(0).A];
                }

                Assert.All([1, 10, 100], every => Close(Run(1000), Run(every), 1e-8));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Adjusting_to_the_same_singular_moments_leaves_the_smoother_alone(string kind)
    {
        double[] Run(bool adjusts)
        {
            var filter = GaussianKinds.Create<Linear.IFilter>(kind, Tanks(prior: 1e3, flow: 0.3));
            var gaussian = (GaussianFilter<Triple>)filter;
            using Smoother<Triple> smoother = gaussian.StartSmoothing();
            filter.UpdateSum(80, new(1, 1, 0), stdDev: 0);
            for (int k = 1; k <= 100; k++)
            {
                filter.Predict();
                filter.UpdateSum(53 + Math.Sin(k * k), new(1, 0, 0), stdDev: 1);
                if (adjusts && k > 60)
                {
                    gaussian.Adjust(filter.Mean with { B = 80 - filter.Mean.A });
                    gaussian.Adjust(filter.Mean, CovarianceOf(filter));
                }
            }

            return [smoother.Mean(0).A, smoother.StdDev(0).A];
        }

        Close(Run(adjusts: false), Run(adjusts: true), 1e-8);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_component_that_the_others_imply_changes_nothing(string kind)
    {
        double[] Run(bool hasThird)
        {
            var filter = GaussianKinds.Create<ClosedLoop.IFilter>(kind, new ClosedLoop());
            for (int k = 0; k < 50; k++)
            {
                (double first, double second) = (Math.Sin(k), Math.Cos(k * k));
                filter.UpdateDifferences(new(first, second, hasThird ? -first - second : double.NaN));
                filter.Predict();
            }

            return [filter.LogLikelihood, filter.Mean.A, filter.StdDev.A];
        }

        Close(Run(hasThird: false), Run(hasThird: true));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void An_exact_clock_in_seconds_since_1970_is_never_passed_over(string kind)
    {
        var filter = GaussianKinds.Create<Walk.IFilter>(
            kind,
            new Walk
            {
                Prior = 1e9,
                Drift = 1e-4,
                Blur = 0,
            }
        );
        for (int k = 0; k < 200; k++)
        {
            filter.Predict(1, 1);
            filter.UpdateDirect(1.7e9 + k + (k % 3) * 1e-4);
            Assert.Equal((1.7e9 + k + (k % 3) * 1e-4, 0), (filter.Mean, filter.StdDev));
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_sensor_that_is_all_but_exact_may_fix_a_lag_that_has_no_noise(string kind)
    {
        // MA(2), with the shocks as its state.
        var model = new Linear
        {
            F = new(default, new(1, 0, 0), new(0, 1, 0)),
            L = new(new(1, 0, 0), default, default),
        };
        double LogLikelihood(double stdDev)
        {
            var filter = GaussianKinds.Create<Linear.IFilter>(kind, model);
            for (int k = 0; k < 100; k++)
            {
                filter.Predict();
                filter.UpdateSum(Math.Sin(k * k), new(1, 0.4, 0.2), stdDev);
            }

            return filter.LogLikelihood;
        }

        Assert.All([1e-7, 1e-9, 1e-13], stdDev => Close(LogLikelihood(0), LogLikelihood(stdDev)));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_field_may_decay_until_it_underflows(string kind)
    {
        var model = new Linear
        {
            F = new(new(1, 0, 0), new(0, 0.5, 0), default),
            L = new(new(0.1, 0, 0), default, default),
        };
        var filter = GaussianKinds.Create<Linear.IFilter>(kind, model);
        using Smoother<Triple> smoother = ((GaussianFilter<Triple>)filter).StartSmoothing();
        double[][] starts = [.. Seeds(2, _ =>
            {
                for (int k = 0; k < 600; k++)
                {
                    filter.UpdateSum(Math.Sin(k * k), new(1, 1, 0), stdDev: 1);
                    filter.Predict();
                }

                return (double[])[smoother.Mean(0).B, smoother.StdDev(0).B];
            })];
        Close(starts[0], starts[1]);
    }

    private static Linear Tanks(double prior, double flow) =>
        new()
        {
            Prior = new(prior, prior, 0),
            F = new(new(0.9, 0.2, 0), new(0.1, 0.8, 0), default),
            L = new(new(flow, 0, 0), new(-flow, 0, 0), default),
        };
}
