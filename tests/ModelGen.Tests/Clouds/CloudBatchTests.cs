using ModelGen.Auditing;

namespace ModelGen.Tests;

public class CloudBatchTests
{
    private static readonly Pair[] Slopes = [new(1, 0.5), new(-0.3, 2), new(1, 1)];

    private static readonly GridAxis Axis = new(-6, 6, 61);

    public static TheoryData<string> Kinds => ["particles", "threads", "grid"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_batch_weighs_the_points_as_one_reading_with_all_its_components_does(string kind)
    {
        Fixes.IFilter batched = Create(kind);
        Fixes.IFilter whole = Create(kind);
        for (int step = 0; step < 3; step++)
        {
            double[] z = [0.3 * step, step == 1 ? double.NaN : -0.5, 0.2];
            UpdateResult result = batched.UpdateSumBatch2(z, Slopes, 1.5);
            UpdateResult expected = whole.UpdateSumBatch(new(z[0], z[1], z[2]), Slopes[0], Slopes[1], Slopes[2], 1.5);
            Assert.Equal(expected.Status, result.Status);
            Close(expected.LogLikelihood, result.LogLikelihood);
            AreClose(whole, batched);
            batched.Predict();
            whole.Predict();
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Each_reading_is_gated_and_scored_under_the_prior(string kind)
    {
        // The third is an outlier beside the first, but not under the prior.
        double[] z = [2, 30, -2.5];
        var gate = Gate.Nis(9);
        Fixes.IFilter filter = Create(kind);
        double[] scores = [.. z.Select((each, i) => filter.ScoreSum(each, Slopes[i], 0.7).LogLikelihood)];
        var results = new UpdateResult[3];
        filter.UpdateSumBatch2(z, Slopes, 0.7, gate, results);
        Assert.Equal(
            [UpdateStatus.Applied, UpdateStatus.Gated, UpdateStatus.Applied],
            results.Select(each => each.Status)
        );
        Close(scores, results.Select(each => each.LogLikelihood));

        Fixes.IFilter withoutResults = Create(kind);
        withoutResults.UpdateSumBatch2(z, Slopes, 0.7, gate);
        Assert.Equal(Fingerprint(filter), Fingerprint(withoutResults));

        Fixes.IFilter inTurn = Create(kind);
        inTurn.UpdateSum(z[0], Slopes[0], 0.7);
        inTurn.UpdateSum(z[2], Slopes[2], 0.7);
        AreClose(inTurn, filter);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_failure_at_the_last_reading_changes_nothing(string kind)
    {
        Fixes.IFilter filter = Create(kind);
        Fixes.IFilter untouched = Create(kind);
        foreach (Fixes.IFilter each in (Fixes.IFilter[])[filter, untouched])
        {
            each.UpdateSum(1, Slopes[0], 0.5);
        }

        Assert.Throws<FilterException>(() => filter.UpdateSumBatch2([1, 2, 3], Slopes, new[] { 1.0, 1, -1 }));
        Assert.Throws<ArgumentException>(() => filter.UpdateSumBatch2([1, 2], Slopes, 1));
        Assert.Equal(UpdateStatus.Missing, filter.UpdateSumBatch2([], Slopes[0], 1).Status);
        Assert.Equal(Fingerprint(untouched), Fingerprint(filter));

        filter.Predict();
        untouched.Predict();
        Assert.Equal(Fingerprint(untouched), Fingerprint(filter));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void A_reading_that_is_impossible_alone_is_left_out_and_a_contradiction_changes_nothing(int room)
    {
        var filter = new Beams.ParticleFilter(new Beams(), Particles(3000));
        var expected = new Beams.ParticleFilter(new Beams(), Particles(3000));
        var results = new UpdateResult[room];
        Assert.Equal(UpdateStatus.Impossible, filter.UpdateWithinBatch([-1.5, 1.5], default, results).Status);
        Assert.DoesNotContain(results, result => result.IsAccepted);
        Assert.Equal(Fingerprint(expected), Fingerprint(filter));

        Assert.Equal(UpdateStatus.Partial, filter.UpdateWithinBatch([50, 0.5], default, results).Status);
        expected.UpdateWithin(0.5);
        Close([expected.Mean, expected.LogLikelihood], [filter.Mean, filter.LogLikelihood]);
    }

    [Fact]
    public void A_batch_loses_each_particle_once_and_fails_if_a_reading_loses_all()
    {
        var filter = new Beams.ParticleFilter(new Beams(), Particles(3000));
        int below = filter.Values(0).ToArray().Count(x => x < 0);
        FilterException error = Assert.Throws<FilterException>(() => filter.UpdateRootBatch([1, 1], new[] { 0.0, 99 }));
        Assert.Contains("At index 1", error.Message);

        filter.UpdateRootBatch([1, 1, 1], new[] { -1.0, 0, -0.5 });
        Assert.Equal(below, filter.LostParticles);
    }

    [Fact]
    public void A_log_likelihood_has_a_batch_over_its_inputs()
    {
        var model = new Beams();
        var filter = new Beams.GridFilter(model, Axis);
        double[] walls = [0.5, -1, 2];
        int[] hits = [2, 0, 0, 1];
        double[] prior = filter.Weights.ToArray();
        double Likelihood(double x) => Math.Exp(hits.Sum(wall => model.Hit(x, walls, wall, 2)));
        double[] posterior = [.. filter.Values(0).ToArray().Select((x, i) => prior[i] * Likelihood(x))];

        Assert.Throws<ArgumentException>(() => filter.UpdateHitBatch(walls, hits, new[] { 1.0, 2 }));
        UpdateResult result = filter.UpdateHitBatch(walls, hits, width: 2);

        Close(Math.Log(posterior.Sum()), result.LogLikelihood);
        Close(posterior.Select(mass => mass / posterior.Sum()), filter.Weights.ToArray());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(5)]
    public void Marginalised_fields_take_in_every_accepted_reading(int room)
    {
        double[] z = [0.5, 40, double.NaN, -0.3, 50];
        double[] slopes = [1, 1, 1, -2, 3];
        var gate = Gate.Nis(16);

        var shared = new SharedSlope.RaoBlackwellizedFilter(new SharedSlope(), Particles(3000));
        var sharedInTurn = new SharedSlope.RaoBlackwellizedFilter(new SharedSlope(), Particles(3000));
        var own = new OwnSlope.RaoBlackwellizedFilter(new OwnSlope(), Particles(3000));
        var ownInTurn = new OwnSlope.RaoBlackwellizedFilter(new OwnSlope(), Particles(3000));
        for (int step = 0; step < 2; step++)
        {
            Assert.Throws<FilterException>(() => shared.UpdateSumBatch([1, 1], new[] { 1.0, -20 }));
            shared.UpdateSumBatch(z, slopes, gate, new UpdateResult[room]);
            shared.UpdateFirstBatch([0.1]);
            own.UpdateSumBatch(z, slopes, gate, new UpdateResult[room]);
            foreach (int i in (int[])[0, 3])
            {
                sharedInTurn.UpdateSum(z[i], slopes[i]);
                ownInTurn.UpdateSum(z[i], slopes[i]);
            }

            sharedInTurn.UpdateFirst(0.1);
            AreClose(sharedInTurn, shared);
            AreClose(ownInTurn, own);
        }
    }

    [Fact]
    public void An_auxiliary_filter_that_sees_only_batches_still_resamples()
    {
        const int Count = 4000;
        var model = new Fixes();
        var filter = new Fixes.ParticleFilter(model, Particles(Count) with { Auxiliary = true, History = 1 });
        var exact = new Fixes.Ekf(model);
        double[] parents = [];
        for (int step = 0; step < 30; step++)
        {
            parents = filter.Values(0).ToArray();
            foreach (Fixes.IFilter each in (Fixes.IFilter[])[filter, exact])
            {
                each.Predict();
                each.UpdateSumBatch2([Math.Sin(step / 3.0), 0, Math.Sin(step / 3.0)], Slopes, 0.7);
            }

            Assert.InRange(filter.EffectiveSampleSize, Count / 2, Count);
        }

        // Resampling leaves about a quarter of the particles' worth.
        Near(exact.Mean.A, filter.Mean.A, Sigmas * exact.StdDev.A / Math.Sqrt(Count / 4.0));
        var path = new Pair[2];
        filter.CopyPathTo(7, path);
        Assert.Equal(parents[filter.Parents[7]], path[0].A);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void An_audit_of_sound_batches_is_clean_and_changes_no_bit(string kind)
    {
        Fixes.IFilter plain = Create(kind);
        Fixes.IFilter audited = Create(kind);
        static void Step(Fixes.IFilter filter) =>
            filter.UpdateSumBatch2([0.5, 99, double.NaN], Slopes, 1, Gate.Nis(16));

        Audits.AreClean(Audits.Of(audited, steps: 2, _ => Step(audited)));
        Step(plain);
        Step(plain);
        Assert.Equal(Fingerprint(plain), Fingerprint(audited));
    }

    [Fact]
    public void An_audit_finds_particles_that_a_batch_has_collapsed()
    {
        Fixes.IFilter filter = Create("particles");
        IReadOnlyList<AuditFinding> findings = Audits.Of(filter, steps: 1, _ =>
            filter.UpdateSumBatch2([1, 1, 1], Slopes, 1e-3)
        );
        Audits.Is(findings, AuditFindingKind.Collapse, "Sum", "A, B");
    }

    [Fact]
    public void Batches_allocate_nothing()
    {
        double[] z = [.. Enumerable.Range(0, 200).Select(i => Math.Sin(i))];
        var results = new UpdateResult[z.Length];
        var particles = new Fixes.ParticleFilter(new Fixes(), Particles(100) with { Auxiliary = true });
        var marginalised = new SharedSlope.RaoBlackwellizedFilter(new SharedSlope(), Particles(100));
        var beams = new Beams.GridFilter(new Beams(), Axis);
        AllocatesNothing(() =>
        {
            particles.Predict();
            particles.UpdateSumBatch2(z, Slopes[0], 3, Gate.Probability(0.99), results);
            marginalised.UpdateSumBatch(z, z, Gate.Probability(0.99));
            beams.UpdateWithinBatch([0, 50]);
        });
    }

    private static Fixes.IFilter Create(string kind) =>
        kind == "grid"
            ? new Fixes.GridFilter(new Fixes(), Axis, Axis)
            : new Fixes.ParticleFilter(new Fixes(), Particles(kind == "threads" ? 40_001 : 1025));

    private static void AreClose(IFilter<Pair> expected, IFilter<Pair> actual)
    {
        static double[] Numbers(IFilter<Pair> filter) =>
            [filter.Mean.A, filter.Mean.B, filter.LogLikelihood, .. CovarianceOf(filter)];
        Close(Numbers(expected), Numbers(actual));
    }
}
