using Xunit.Abstractions;

namespace ModelGen.Tests;

/// <summary>Ill-conditioned linear runs, filtered and smoothed, against arithmetic with 1,400 bits.</summary>
[Trait("Speed", "Slow")]
public class PrecisionTests(ITestOutputHelper output)
{
    private static readonly int Runs = int.Parse(
        Environment.GetEnvironmentVariable("MODELGEN_PRECISION_RUNS") ?? "500",
        System.Globalization.CultureInfo.InvariantCulture
    );

    [Theory]
    [InlineData("Ukf")]
    [InlineData("SquareRootEkf")]
    [InlineData("InformationFilter")]
    public void A_filter_that_holds_a_factor_is_right_on_every_run(string kind)
    {
        for (int seed = 0; seed < Runs; seed++)
        {
            var run = new IllConditionedRun(seed);
            var filter = GaussianKinds.Create<Linear.IFilter>(kind, run.Model);
            using var smoother = ((GaussianFilter<Linear.Triple>)filter).StartSmoothing();
            double error = new Comparison(run, filter, new PreciseKalman(run.Prior)).WorstError(smoother);
            Near(0, error, 1e-3, $"seed {seed}");
        }
    }

    [Fact]
    public void A_diffuse_start_is_the_limit_of_a_wide_prior()
    {
        for (int seed = 0; seed < Runs; seed++)
        {
            var run = new IllConditionedRun(seed);
            var filter = new Linear.InformationFilter(run.Model);
            filter.ResetToNoInformation();
            using var smoother = filter.StartDiffuseSmoothing();
            var exact = new PreciseKalman([.. run.Prior.Select(_ => PreciseKalman.Diffuse)]);
            Near(0, new Comparison(run, filter, exact).WorstError(smoother), 1e-3, $"seed {seed}");
        }
    }

    // The manual states this rate, and why the plain covariance cannot notice every loss.
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_Ekf_is_right_or_names_the_square_root_filter_in_all_but_one_run_in_500(bool isSmoothed)
    {
        int unnoticed = 0;
        int refused = 0;
        for (int seed = 0; seed < Runs; seed++)
        {
            var run = new IllConditionedRun(seed);
            var filter = new Linear.Ekf(run.Model);
            using var smoother = isSmoothed ? filter.StartSmoothing() : null;
            var comparison = new Comparison(run, filter, new PreciseKalman(run.Prior)) { AllowsForNoise = true };
            try
            {
                if (comparison.WorstError(smoother) is double error and not <= 1e-2)
                {
                    unnoticed++;
                    output.WriteLine($"Seed {seed} is out by {error:G2}: {run}");
                }
            }
            catch (FilterException exception)
            {
                refused++;
                Assert.Contains("SquareRootEkf", exception.Message);
                Assert.True(run.Prior.Max() > 1 || run.Sensors[0].H.Max() > 1e3, $"seed {seed} is not hard");
            }
        }

        output.WriteLine($"Of {Runs} runs, {refused} were refused and {unnoticed} wrong.");
        Assert.InRange(unnoticed, 0, Runs / 500);
    }

    private sealed class Comparison(IllConditionedRun run, Linear.IFilter filter, PreciseKalman exact)
    {
        private static readonly int[] Fields = [0, 1, 2];

        private double largestMean = 1;

        /// <summary>Whether errors count against a field's standard deviation plus that of its process noise.</summary>
        public bool AllowsForNoise { get; init; }

        private bool HasEstimate => filter is not Linear.InformationFilter { HasEstimate: false };

        /// <summary>The largest error of any mean, covariance or log-likelihood, in standard deviations.</summary>
        public double WorstError(Smoother<Linear.Triple>? smoother)
        {
            List<double> errors = [];
            for (int step = 0; step < IllConditionedRun.Steps; step++)
            {
                Advance(step);
                Assert.Equal(Fields.All(field => IsInformed(step, field)), HasEstimate);
                errors.AddRange(HasEstimate ? Errors(step, filter.Mean, filter.Covariance) : []);
            }

            for (int step = 0; step < IllConditionedRun.Steps && smoother is not null && HasEstimate; step++)
            {
                errors.AddRange(Errors(step, smoother.Mean(step), (i, j) => smoother.Covariance(step, i, j)));
            }

            // Unlike Enumerable.Max, this keeps a NaN.
            errors.Add(filter.LogLikelihood - exact.LogLikelihood);
            return errors.Select(Math.Abs).Aggregate(Math.Max);
        }

        private bool IsInformed(int step, int field) => exact.Covariance(step, field, field) < PreciseKalman.Uninformed;

        private void Advance(int step)
        {
            if (step > 0)
            {
                filter.Predict();
                exact.Predict(run.Transition, run.Noise);
            }

            (double[] h, double stdDev) = run.Sensors[step];
            double reading = run.Reading(exact, step);
            filter.UpdateSum(reading, Linear.Triple.Of(h), stdDev);
            exact.Update(reading, h, stdDev);
        }

        private IEnumerable<double> Errors(int step, Linear.Triple mean, Func<int, int, double> covariance)
        {
            int[] informed = [.. Fields.Where(field => IsInformed(step, field))];
            Assert.Equal(informed, Fields.Where(field => !double.IsNaN(mean.ToArray()[field])));
            largestMean = informed.Select(field => Math.Abs(exact.Mean(step, field))).Append(largestMean).Max();
            foreach (int row in informed)
            {
                yield return (mean.ToArray()[row] - exact.Mean(step, row)) / Unit(step, row);
                foreach (int column in informed)
                {
                    double error = covariance(row, column) - exact.Covariance(step, row, column);
                    yield return error / (Unit(step, row) * Unit(step, column));
                }
            }
        }

        // No mean can be better than its own rounding, and one that is known exactly has only that to go by.
        private double Unit(int step, int field)
        {
            double stdDev = Math.Sqrt(Math.Max(0, exact.Covariance(step, field, field)));
            double unit = stdDev > 0 ? stdDev + 1e-11 * Math.Abs(exact.Mean(step, field)) : 1e-4 * largestMean;
            double noise = Math.Sqrt(run.Noise[field].Sum(slope => slope * slope));
            return AllowsForNoise ? unit + noise : unit;
        }
    }
}
