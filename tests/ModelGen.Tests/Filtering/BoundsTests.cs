namespace ModelGen.Tests;

public partial class BoundsTests
{
    /// <summary>A tank that cannot be less than empty or more than full. Its gauge fails outside that.</summary>
    [StateSpaceModel(
        Filters.Ekf
            | Filters.Ukf
            | Filters.SquareRootEkf
            | Filters.Information
            | Filters.EkfBank
            | Filters.Particle
            | Filters.RaoBlackwellized
            | Filters.Grid,
        AdvancedSampling = true
    )]
    public partial class Tank
    {
        public record struct State([Bounds(0, 1)] double Level, double Leak);

        public double GaugeNoise { get; set; } = 0.1;

        [Initial]
        public State Start(Noise noise) => new(noise.Normal(0.9, 0.2), noise.Normal(0, 0.02));

        [Transition]
        public State Fill(State s, double inflow, Noise noise) =>
            new(noise.Normal(s.Level + inflow - s.Leak, 0.05), noise.Normal(s.Leak, 0.01));

        [Measurement]
        public double Gauge(State s, Noise noise) =>
            s.Level is >= 0 and <= 1
                ? noise.Normal(2 * s.Level, GaugeNoise)
                : throw new ArgumentException("Off the scale.");
    }

    [StateSpaceModel(Filters.Ekf | Filters.Ukf)]
    public partial class Concentration
    {
        [Initial]
        [return: Bounds(0, double.PositiveInfinity)]
        public double Start(Noise noise) => noise.Normal(-1, 1);

        [Transition]
        public double Decay(double amount, Noise noise) => noise.Normal(amount - 0.1 * Math.Pow(amount, 1.5), 0.1);

        [Measurement]
        public double Assay(double amount, Noise noise) => noise.Normal(amount, 0.1);
    }

    [StateSpaceModel(Filters.Ekf | Filters.Ukf)]
    public partial class Acidity
    {
        [Initial]
        [return: Bounds(1e-6, double.PositiveInfinity)]
        public double Start(double guess, Noise noise) => noise.Normal(guess, 1);

        [Transition]
        public double Drift(double amount, Noise noise) => noise.Normal(amount, 0.01);

        [Measurement]
        public double Probe(double amount, Noise noise) => noise.Normal(Math.Log(amount), 0.1);
    }

    [StateSpaceModel(Filters.Ekf)]
    public partial class Pair(double field)
    {
        public record struct Shares([Bounds(0.5, 9)] double First, double Second);

        public record struct State([Bounds(0, 1)] Shares Both);

        [Initial]
        public State Start(Noise noise) => new(new Shares(noise.Normal(field, 1), noise.Normal(field, 1)));

        [Transition]
        public State Stay(State s, Noise noise) => s;
    }

    // The same without bounds, for a caller who moves the mean back by hand.
    [StateSpaceModel(Filters.Ekf)]
    public partial class OpenTank
    {
        public double GaugeNoise { get; set; }

        [Initial]
        public (double Level, double Leak) Start(Noise noise) => (noise.Normal(0.9, 0.2), noise.Normal(0, 0.02));

        [Transition]
        public (double Level, double Leak) Fill((double Level, double Leak) s, double inflow, Noise noise) =>
            (noise.Normal(s.Level + inflow - s.Leak, 0.05), noise.Normal(s.Leak, 0.01));

        [Measurement]
        public double Gauge((double Level, double Leak) s, Noise noise) => noise.Normal(2 * s.Level, GaugeNoise);
    }

    // Onto the upper bound by a reading and by the inflow, off it, onto the lower one, and off that.
    private static readonly (double Inflow, double Reading)[] Run =
    [
        (0, 2.4),
        (0.3, 2.1),
        (0.3, 1.9),
        (-0.3, 1.4),
        (-0.5, -0.3),
        (-0.4, -0.1),
        (0, 0.3),
        (0.2, 0.7),
    ];

    public static TheoryData<string> Gaussian => GaussianKinds.All;

    [Theory]
    [MemberData(nameof(Gaussian))]
    public void A_Gaussian_filter_moves_its_mean_back_and_keeps_its_variance(string kind)
    {
        Tank.IFilter filter = GaussianKinds.Create<Tank.IFilter>(kind, new Tank());
        var open = new OpenTank.Ekf(new OpenTank { GaugeNoise = 0.1 });
        void Compare()
        {
            open.Adjust(open.Mean with { Level = Math.Clamp(open.Mean.Level, 0, 1) });
            Close([open.Mean.Level, open.Mean.Leak], [filter.Mean.Level, filter.Mean.Leak], 1e-12);
            Close(CovarianceOf(open), CovarianceOf(filter), 1e-13);
            Assert.InRange(filter.Mean.Level, 0, 1);
        }

        foreach ((double inflow, double reading) in Run)
        {
            filter.Predict(inflow);
            open.Predict(inflow);
            Compare();
            filter.UpdateGauge(reading);
            open.UpdateGauge(reading);
            Compare();
        }

        Assert.InRange(filter.Mean.Level, 0.25, 0.45);
    }

    [Fact]
    public void Iterations_and_banks_stay_inside_and_agree()
    {
        var plain = new Tank.Ekf(new Tank());
        var iterated = new Tank.Ekf(new Tank(), new EkfOptions { Iterations = 5 });
        var bank = new Tank.EkfBank(new Tank(), 9);
        foreach ((double inflow, double reading) in Run)
        {
            foreach (Tank.Ekf filter in (Tank.Ekf[])[plain, iterated])
            {
                filter.Predict(inflow);
                filter.UpdateGauge(reading);
            }

            Assert.Equal(0, bank.Predict(inflow) + bank.UpdateGauge([.. Enumerable.Repeat(reading, 9)]));
            Close([plain.Mean.Level, plain.Mean.Level], [iterated.Mean.Level, bank.Mean(8).Level], 1e-12);
        }
    }

    // A sharp gauge sends the smoother to its pass on factors.
    [Theory]
    [InlineData(0.1)]
    [InlineData(1e-4)]
    public void The_smoother_takes_a_move_back_after_a_reading_as_an_adjustment(double gaugeNoise)
    {
        var filter = new Tank.Ekf(new Tank { GaugeNoise = gaugeNoise });
        var open = new OpenTank.Ekf(new OpenTank { GaugeNoise = gaugeNoise });
        using var smoother = filter.StartSmoothing();
        using var openSmoother = open.StartSmoothing();
        foreach (double reading in (double[])[1.8, 2.4, 1.7, 2.3, 1.5])
        {
            filter.Predict(-0.5);
            filter.UpdateGauge(reading);
            open.Predict(-0.5);
            Assert.InRange(open.Mean.Level, 0, 1);
            open.UpdateGauge(reading);
            open.Adjust(open.Mean with { Level = Math.Min(open.Mean.Level, 1) });
        }

        for (int step = 0; step <= 5; step++)
        {
            Close(Math.Min(1, openSmoother.Mean(step).Level), smoother.Mean(step).Level);
            Close(openSmoother.Mean(step).Leak, smoother.Mean(step).Leak);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Particles_that_cross_a_bound_are_left_on_it(bool isMarginalized)
    {
        const int Count = 20_000;
        ParticleOptions options = Particles(Count) with { Regularization = isMarginalized ? 0 : 1 };
        Tank.IFilter filter = isMarginalized
            ? new Tank.RaoBlackwellizedFilter(new Tank(), options)
            : new Tank.ParticleFilter(new Tank(), options);
        var cloud = (ParticleFilter<Tank.State>)filter;

        // Φ(−0.5) of the prior lies above the bound.
        const double Above = 0.308538;
        Near(Above, cloud.Values(0).Count(1.0) / (double)Count, Sigmas * Math.Sqrt(Above * (1 - Above) / Count));
        filter.Reset(new Tank.State(1.5, 0), new Tank.State(0.2, 0.02));
        foreach ((double inflow, double reading) in Run)
        {
            Assert.DoesNotContain(cloud.Values(0).ToArray(), level => level is not (>= 0 and <= 1));
            filter.Predict(inflow);
            filter.UpdateGauge(reading);
        }

        Assert.InRange(filter.Mean.Level, 0.25, 0.45);
    }

    [Fact]
    public void A_run_on_a_bound_passes_the_audit()
    {
        Tank.IFilter[] filters =
        [
            new Tank.Ekf(new()),
            new Tank.Ukf(new()),
            new Tank.ParticleFilter(new(), Particles(500)),
        ];
        foreach (Tank.IFilter filter in filters)
        {
            Audits.AreClean(Audits.Of(filter, 20, k =>
                {
                    filter.Predict(k % 4 == 0 ? 0.1 : 0);
                    filter.UpdateGauge(2);
                }));
        }
    }

    [Fact]
    public void A_lone_number_can_have_one_bound_and_leave_it()
    {
        foreach (
            Concentration.IFilter filter in (Concentration.IFilter[])
                [new Concentration.Ekf(new()), new Concentration.Ukf(new())]
        )
        {
            Close([0, 1], [filter.Mean, filter.StdDev], 1e-14);
            filter.Predict();
            filter.UpdateAssay(3);
            Assert.InRange(filter.Mean, 2.9, 3);
            AllocatesNothing(() =>
            {
                filter.Reset();
                filter.Predict();
            });
        }
    }

    [Fact]
    public void A_ukf_on_a_bound_does_not_take_a_sharp_bend_for_a_line()
    {
        var ukf = new Acidity.Ukf(new Acidity(), guess: 0);
        ukf.UpdateProbe(Math.Log(0.05));
        Near(0.05, ukf.Mean, 2 * ukf.StdDev);
    }

    [Fact]
    public void The_audit_looks_as_far_as_a_bound()
    {
        var ekf = new Acidity.Ekf(new Acidity(), guess: 1);
        var findings = Audits.Of(ekf, 1, _ => ekf.UpdateProbe(Math.Log(0.05)));
        Audits.Is(findings, Auditing.AuditFindingKind.Nonlinearity, "Probe", "Value");
    }

    [Theory]
    [InlineData(-3, 0.5, 0)]
    [InlineData(3, 1, 1)]
    public void Bounds_on_a_struct_and_on_its_member_both_hold(double start, double first, double second) =>
        Assert.Equal(new Pair.Shares(first, second), new Pair.Ekf(new Pair(start)).Mean.Both);

    [Fact]
    public void A_grid_must_lie_within_the_bounds()
    {
        var leaks = new GridAxis(-0.1, 0.1, 21);
        Assert.InRange(new Tank.GridFilter(new Tank(), new GridAxis(0, 1, 40), leaks).Mean.Level, 0.7, 0.9);
        Assert.Contains(
            "[Bounds]",
            Assert
                .Throws<ArgumentException>(() => new Tank.GridFilter(new Tank(), new GridAxis(0, 1.1, 40), leaks))
                .Message
        );
    }
}
