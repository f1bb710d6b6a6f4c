namespace ModelGen.Tests;

/// <summary>A heading that turns at an unknown rate, by a transition that may wrap it itself.</summary>
[StateSpaceModel(Filters.Ukf)]
public partial class Turntable
{
    public record struct State([Angle] double Yaw, double Rate);

    [Initial]
    public State Start(Noise n) => new(n.Normal(0, 0.1), n.Normal(0, 1));

    [Transition]
    public State Turn(State s, double dt, double stdDev, bool wraps, Noise n)
    {
        double yaw = n.Normal(s.Yaw + dt * s.Rate, stdDev);
        return new(wraps ? Math.Atan2(Math.Sin(yaw), Math.Cos(yaw)) : yaw, s.Rate);
    }

    [Measurement]
    public double Gyro(State s, Noise n) => n.Normal(s.Rate, 0.01);

    [Measurement]
    [return: Angle]
    public double Bearing(State s, double distance, Noise n) => n.Normal(Math.Atan2(s.Rate, distance), 0.1);
}

/// <summary>Four fields, of which the initial method draws one.</summary>
[StateSpaceModel(Filters.Ukf)]
public partial class MostlyKnown
{
    public record struct State(double A, double B, double C, double D);

    [Initial]
    public State Start(Noise n) => new(n.Normal(0, 1), 0, 0, 0);

    [Transition]
    public State Move(State s, Noise n) => s with { B = n.Normal(s.B, 1), C = n.Normal(s.C, 1) };

    [Measurement]
    public double Sum(State s, Noise n) => n.Normal(s.A + s.B + s.C + s.D, 1);

    [Measurement]
    public double Scaled(State s, Noise n) => n.Normal(s.A, 1 + s.A);
}

public class UkfTests
{
    [Fact]
    public void An_exact_sensor_leaves_no_residue()
    {
        var filter = new Cart.Ukf(new Cart { Blur = 0 });
        double speedVariance = 1;
        for (int k = 0; k < 20; k++)
        {
            double positionVariance = (k == 0 ? 1 : 0) + speedVariance + 1.0 / 3;
            double covariance = speedVariance + 0.5;
            speedVariance += 1 - covariance * covariance / positionVariance;

            filter.Predict(1);
            Close(positionVariance, filter.Covariance(0, 0), 1e-13);
            filter.UpdatePosition(k + Math.Sin(k));
            Assert.Equal([0, 0], CovarianceOf(filter)[..2]);
            Close(speedVariance, filter.Covariance(1, 1), 1e-13);
        }
    }

    [Theory]
    [InlineData(1.7e9, 1e-3, 1)]
    [InlineData(1.7e9, 1e-8, 1)]
    [InlineData(1.7e12, 1e-3, 1e-3)]
    [InlineData(1, 1, 1e-4)]
    public void A_linear_model_is_exact_however_far_its_mean_is_from_zero(double start, double stdDev, double alpha)
    {
        var model = new Cart { Blur = stdDev, Density = stdDev * stdDev };
        Cart.IFilter[] filters = [new Cart.Ekf(model), new Cart.Ukf(model, new() { Alpha = alpha, Beta = 2 })];
        foreach (Cart.IFilter filter in filters)
        {
            filter.Reset(new Pair(start, 1), new Pair(stdDev, stdDev));
            for (int k = 1; k <= 10; k++)
            {
                filter.Predict(1);
                filter.UpdatePosition(start + k);
            }
        }

        double[] InUnits(Cart.IFilter filter) => [.. CovarianceOf(filter).Select(entry => entry / (stdDev * stdDev))];
        Close(InUnits(filters[0]), InUnits(filters[1]), 1e-12);
        Assert.Equal(filters[0].Mean, filters[1].Mean);
    }

    [Theory]
    [InlineData(1.8, 0)]
    [InlineData(2, 0)]
    [InlineData(3.6276, 0)]
    [InlineData(22, 0)]
    [InlineData(1, 3)]
    [InlineData(1000, 40)]
    public void Sigma_points_may_turn_an_angle_any_number_of_times(double dt, double stdDev)
    {
        foreach (bool wraps in (bool[])[false, true])
        {
            var filter = new Turntable.Ukf(new Turntable());
            filter.Predict(dt, stdDev, wraps);
            Close([0.01 + dt * dt + stdDev * stdDev, dt, dt, 1], CovarianceOf(filter));
            filter.UpdateGyro(0.5);
            Close(Math.IEEERemainder(dt * 0.5 / 1.0001, Math.Tau), filter.Mean.Yaw);
        }
    }

    [Fact]
    public void A_steep_bearing_is_not_given_turns_that_it_does_not_make()
    {
        // The points are at ±√3, so the slope between them is their bearing over √3.
        double slope = Math.Atan2(Math.Sqrt(3), 0.01) / Math.Sqrt(3);
        UpdateResult result = new Turntable.Ukf(new Turntable()).ScoreBearing(1, distance: 0.01);
        Close(1 / (slope * slope + 0.01), result.Nis);
    }

    [Fact]
    public void Kappa_is_held_to_the_dimensions_of_the_steps()
    {
        foreach (double kappa in (double[])[1, -1, -4.5])
        {
            var filter = new MostlyKnown.Ukf(new MostlyKnown(), new() { Kappa = kappa });
            Close(1, filter.StdDev.A);
            filter.Predict();
            Close(1, filter.UpdateSum(2).Nis);
        }

        var error = Assert.Throws<ArgumentException>(() =>
            new MostlyKnown.Ukf(new MostlyKnown(), new() { Kappa = -5 })
        );
        Assert.Contains("above -5: the state and the draws of 'Sum'", error.Message);
    }

    [Fact]
    public void A_sigma_point_outside_the_domain_is_named()
    {
        var walk = new Walk.Ukf(new Walk());
        walk.Reset(1, 1);
        string notANumber = Assert.Throws<FilterException>(() => walk.UpdateRoot(1)).Message;
        Assert.Contains(
            "sigma point of the Ukf, 1.73 standard deviations from the mean, where 'Value' is -0.732",
            notANumber
        );

        var filter = new MostlyKnown.Ukf(new MostlyKnown());
        string negativeScale = Assert.Throws<FilterException>(() => filter.UpdateScaled(1)).Message;
        Assert.Contains("'Scaled'", negativeScale);
        Assert.Contains("'A' is -1.732", negativeScale);
    }
}
