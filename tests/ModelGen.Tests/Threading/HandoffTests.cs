namespace ModelGen.Tests;

/// <summary>Its kernels hold objects, structs with references, and spans of numbers and objects.</summary>
[StateSpaceModel(Filters.Particle)]
public partial class Surveyor
{
    public record struct Site(double[] Offsets, double Scale);

    public readonly ref struct View(ReadOnlySpan<double> offsets)
    {
        public ReadOnlySpan<double> Offsets { get; } = offsets;
    }

    public double[] Heights { get; set; } = [0.1, 0.2, 0.3];
    public Func<Site, double, double> Look { get; set; } = (site, x) => -site.Scale * Math.Abs(x - site.Offsets[0]);
    public Func<View, double, double> Peer { get; set; } = (view, x) => -Math.Abs(x - view.Offsets[0]);

    [Initial]
    public double Start(Noise n) => n.Uniform(0, 3);

    [Transition]
    public double Stay(double x, Noise n) => x;

    [LogLikelihood]
    public double Tables(double x, ReadOnlySpan<double> levels, ReadOnlySpan<double[]> rows) =>
        Heights[(int)x] + levels[(int)x] + rows[(int)x][0];

#pragma warning disable MG0016
    [LogLikelihood]
    public double Sighted(double x, Site site) => Look(site, x);

    [LogLikelihood]
    public double Viewed(double x, View view) => Peer(view, x);
#pragma warning restore MG0016
}

public class HandoffTests
{
    private const int Count = 20_000;

    [Fact]
    public void Workers_see_every_kind_of_input_while_the_collector_moves_it()
    {
        var model = new Surveyor();
        var filter = new Surveyor.ParticleFilter(model, Particles(Count));
        double[] particles = filter.Values(0).ToArray();
        double Expected(Func<double, double> logLikelihood) =>
            Math.Log(particles.Average(x => Math.Exp(logLikelihood(x))));

        using var isDone = new ManualResetEventSlim();
        var collector = new Thread(() =>
        {
            while (!isDone.Wait(1))
            {
                GC.Collect(0, GCCollectionMode.Forced, blocking: true, compacting: true);
            }
        });
        collector.Start();
        try
        {
            for (int k = 0; k < 30; k++)
            {
                // Young arrays are the ones that move.
                model.Heights = [k, 1, 2];
                double[][] rows =
                [
                    [1],
                    [k],
                    [3],
                ];
                var site = new Surveyor.Site([0.1 * k], 2);

                UpdateResult tables = filter.ScoreTables([0.5, k, 1], [rows[0], rows[1], rows[2]]);
                UpdateResult sighted = filter.ScoreSighted(site);
                UpdateResult viewed = filter.ScoreViewed(new(site.Offsets));
                Close(Expected(x => model.Tables(x, [0.5, k, 1], rows)), tables.LogLikelihood);
                Close(Expected(x => model.Sighted(x, site)), sighted.LogLikelihood);
                Close(Expected(x => model.Viewed(x, new(site.Offsets))), viewed.LogLikelihood);
            }
        }
        finally
        {
            isDone.Set();
            collector.Join();
        }
    }

    [Fact]
    public void Handing_them_over_allocates_nothing()
    {
        var filter = new Surveyor.ParticleFilter(new Surveyor(), Particles(Count));
        double[] row = [1];
        AllocatesNothing(() =>
        {
            filter.UpdateTables([0, 0, 0], [row, row, row]);
            filter.UpdateSighted(new(row, 0.1));
            filter.UpdateViewed(new(row));
        });
    }

    [Fact]
    public void A_filter_keeps_no_input_alive()
    {
        var filter = new Surveyor.ParticleFilter(new Surveyor(), Particles(Count));
        WeakReference Step()
        {
            double[] row = [1];
            filter.UpdateTables([0, 0, 0], [row, row, row]);
            filter.UpdateSighted(new(row, 0.1));
            return new WeakReference(row);
        }

        // Through a delegate, so that its locals are gone when it returns.
        var input = (WeakReference)((Delegate)Step).DynamicInvoke()!;
        GC.Collect();
        Assert.False(input.IsAlive);
        GC.KeepAlive(filter);
    }

    [Fact]
    public void Every_sampling_option_gives_the_same_bits_on_workers()
    {
        ParticleOptions options = Particles(Count) with { ResampleBelow = 1, Proposal = Proposal.LocallyOptimal };
        string Run(ParticleOptions chosen)
        {
            var filter = new Cart.ParticleFilter(new Cart(), chosen);
            filter.Reset(new(1, 2), new Pair(1, 2));
            for (int k = 0; k < 2; k++)
            {
                filter.Predict(0.5);
                filter.UpdatePosition(k, Gate.Nis(50));
                filter.ScorePosition(k);
            }

            return Fingerprint(filter);
        }

        ParticleOptions[] all =
        [
            options with
            {
                Auxiliary = true,
                Boosting = 2,
                MoveSteps = 2,
            },
            options with
            {
                Regularization = 1,
            },
        ];
        Assert.All(all, each => Assert.Equal(Run(each with { MaxThreads = 1 }), Run(each)));
    }
}
