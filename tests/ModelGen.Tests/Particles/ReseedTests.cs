namespace ModelGen.Tests;

public class ReseedTests
{
    public static TheoryData<string> Kinds => ["particle", "guided", "rao-blackwellized"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_reseeded_filter_has_the_bits_of_a_new_one_and_later_resets_repeat_it(string kind)
    {
        Cart.IFilter filter = CartFilters.Create(kind, seed: 1).Steps(0, 5);
        string expected = Fingerprint(CartFilters.Create(kind, seed: -7).Steps(0, 9));

        ((ParticleFilter<Pair>)filter).Reseed(-7);
        Assert.Equal(-7, ((ParticleFilter<Pair>)filter).Seed);
        Assert.Equal(expected, Fingerprint(filter.Steps(0, 9)));

        filter.Reset();
        Assert.Equal(expected, Fingerprint(filter.Steps(0, 9)));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Checkpoints_and_copies_carry_the_new_seed(string kind)
    {
        Cart.IFilter filter = CartFilters.Create(kind, seed: 1);
        ((ParticleFilter<Pair>)filter).Reseed(2);
        using var stream = new MemoryStream();
        filter.Steps(0, 3).Save(stream);
        stream.Position = 0;

        Cart.IFilter loaded = CartFilters.Create(kind, seed: 3);
        loaded.Load(stream);
        Cart.IFilter copy = CartFilters.Create(kind, seed: 4);
        copy.CopyFrom(filter);

        string expected = Fingerprint(CartFilters.Create(kind, seed: 2).Steps(0, 6));
        Assert.Equal(expected, Fingerprint(loaded.Steps(3, 6)));
        copy.Reset();
        Assert.Equal(expected, Fingerprint(copy.Steps(0, 6)));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void It_allocates_nothing(string kind)
    {
        var filter = (ParticleFilter<Pair>)CartFilters.Create(kind);
        AllocatesNothing(() => filter.Reseed(filter.Seed + 1));
    }

    [Fact]
    public void One_that_fails_keeps_the_seed_and_the_particles()
    {
        var model = new Walk();
        var filter = new Walk.ParticleFilter(model, Particles(50, seed: 5));
        string before = Fingerprint(filter);

        model.Prior = double.NaN;
        Assert.Throws<FilterException>(() => filter.Reseed(6));
        Assert.Equal((5, before), (filter.Seed, Fingerprint(filter)));
    }
}
