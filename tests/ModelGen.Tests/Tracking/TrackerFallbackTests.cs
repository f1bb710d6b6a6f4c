using System.Runtime.CompilerServices;
using ModelGen.Tracking;

namespace ModelGen.Tests;

/// <summary>Its Jacobians are wrong on purpose, so a tracker that derived its own would differ from the EKF.</summary>
[StateSpaceModel(Filters.Tracker | Filters.Ekf)]
public partial class Sledges
{
    public record struct State(double X, double Speed);

    [Initial]
    public State Start(double seen, Noise noise) => new(noise.Normal(seen, 1), noise.Normal(1, 0.5));

    [Transition]
    public State Slide(State s, double dt, Noise noise) => new(s.X + s.Speed * dt, noise.Normal(s.Speed, 0.1));

    [Measurement]
    public double See(State s, Noise noise) => noise.Normal(s.X + Math.Sin(s.Speed), 1);

    public partial void SlideJacobian(State s, double dt, Span<double> jacobian)
    {
        jacobian[0] = 1;
        jacobian[1] = 0.8 * dt;
        jacobian[3] = 0.9;
    }

    public partial void SeeJacobian(State s, Span<double> jacobian)
    {
        jacobian[0] = 1.5;
        jacobian[1] = 2 * Math.Cos(s.Speed);
    }
}

/// <summary>A ring of coupled fields, seen through three correlated mixtures of them.</summary>
[StateSpaceModel(Filters.Tracker | Filters.Ekf)]
public partial class Rings
{
    public const int Size = 24;

    [InlineArray(Size)]
    public struct State
    {
        private double first;
    }

    public record struct View(double Place, double Sum, double Bend);

    [Initial]
    public State Start(View seen, Noise noise)
    {
        State x = default;
        for (int i = 0; i < Size; i++)
        {
            x[i] = noise.Normal(i == 0 ? seen.Place : 0, 0.5);
        }

        return x;
    }

    [Transition]
    public State Move(State x, Noise noise)
    {
        State next = default;
        for (int i = 0; i < Size; i++)
        {
            next[i] = noise.Normal(x[i] + 0.1 * Math.Sin(x[(i + 1) % Size] - x[(i + 7) % Size]), 0.1);
        }

        return next;
    }

    [Measurement]
    public View See(State x, Noise noise)
    {
        double sum = 0;
        for (int i = 1; i < Size; i++)
        {
            sum += x[i] / i;
        }

        double shared = noise.Normal(0, 0.3);
        return new(noise.Normal(x[0] + shared, 1), noise.Normal(sum + shared, 1), noise.Normal(Math.Sin(x[2]), 1));
    }
}

/// <summary>Both components are the same number.</summary>
[StateSpaceModel(Filters.Tracker)]
public partial class Echoes
{
    public record struct Twice(double First, double Second);

    [Initial]
    public double Start(Twice seen, Noise noise) => noise.Normal(seen.First, 1);

    [Transition]
    public double Stay(double x, Noise noise) => noise.Normal(x, 1);

    [Measurement]
    public Twice See(double x, Noise noise)
    {
        double seen = noise.Normal(x, 1);
        return new(seen, seen);
    }
}

/// <summary>Models whose steps are not a bank's ordinary ones.</summary>
public class TrackerFallbackTests
{
    private const int Objects = 11;
    private const double Limit = 9;

    private readonly TrackerOptions options = new() { Gate = Gate.Nis(Limit), MaxTentativeMisses = 5 };

    [Fact]
    public void With_the_users_Jacobians_each_track_gates_and_steps_as_an_EKF_does()
    {
        var model = new Sledges();
        var noise = new Noise(1);
        var tracker = new Sledges.Tracker(model, options);
        double[] starts = [.. Seeds(Objects, i => 100.0 * i)];
        Sledges.Ekf[] filters = [.. starts.Select(start => new Sledges.Ekf(model, start))];
        tracker.UpdateSee(starts);
        List<bool> accepted = [];
        for (int frame = 0; frame < 12; frame++)
        {
            tracker.Predict(0.5);
            Array.ForEach(filters, filter => filter.Predict(0.5));
            double[] readings = [.. filters.Select(filter => noise.Normal(filter.Mean.X, 3))];
            ReadingResult[] results = tracker.UpdateSee([], weak: readings).ToArray();
            foreach ((int i, Sledges.Ekf filter) in filters.Index())
            {
                accepted.Add(filter.UpdateSee(readings[i], options.Gate).IsAccepted);
                Assert.Equal(accepted[^1] ? i + 1 : 0, results[i].TrackId);
                AssertEquals(filter, tracker, i, s => [s.X, s.Speed]);
            }
        }

        Assert.Equal(2, accepted.Distinct().Count());
        AllocatesNothing(() =>
        {
            tracker.Predict(0.5);
            tracker.UpdateSee(starts);
        });
    }

    [Fact]
    public void With_24_fields_each_track_gates_and_steps_as_an_EKF_does()
    {
        var model = new Rings();
        var noise = new Noise(2);
        var tracker = new Rings.Tracker(model, options);
        Rings.View[] starts = [.. Seeds(Objects, i => new Rings.View(100 * i, 0, 0))];
        Rings.Ekf[] filters = [.. starts.Select(start => new Rings.Ekf(model, start))];
        tracker.UpdateSee(starts);
        Rings.View Around(Rings.View start) =>
            new(noise.Normal(start.Place, 2), noise.Normal(0, 2), noise.Normal(0, 1));
        List<bool> accepted = [];
        for (int frame = 0; frame < 12; frame++)
        {
            tracker.Predict();
            Array.ForEach(filters, filter => filter.Predict());
            Rings.View[] readings = [.. starts.Select(Around)];
            ReadingResult[] results = tracker.UpdateSee([], weak: readings).ToArray();
            foreach ((int i, Rings.Ekf filter) in filters.Index())
            {
                accepted.Add(filter.UpdateSee(readings[i], options.Gate).IsAccepted);
                Assert.Equal(accepted[^1] ? i + 1 : 0, results[i].TrackId);
                AssertEquals(filter, tracker, i, x => [.. x]);
            }
        }

        Assert.Equal(2, accepted.Distinct().Count());
        AllocatesNothing(() =>
        {
            tracker.Predict();
            tracker.UpdateSee(starts);
        });
    }

    [Fact]
    public void A_track_whose_reading_has_a_singular_covariance_ends_and_names_the_component()
    {
        var tracker = new Echoes.Tracker(new Echoes());
        tracker.UpdateSee([new(1, 1)]);
        tracker.UpdateSee([new(1, 1)]);
        Assert.Contains("cannot be factored at 'Second'", Assert.Single(tracker.Ended.ToArray()).Failure);
    }

    private static void AssertEquals<T>(
        IFilter<T> expected,
        MultiTracker<T> tracker,
        int index,
        Func<T, double[]> numbers
    )
    {
        var covariance = new double[tracker.Fields.Length * tracker.Fields.Length];
        tracker.CopyCovarianceTo(index, covariance);
        Close(numbers(expected.Mean), numbers(tracker.Mean(index)));
        Close(numbers(expected.StdDev), numbers(tracker.StdDev(index)));
        Close(CovarianceOf(expected), covariance);
    }
}
