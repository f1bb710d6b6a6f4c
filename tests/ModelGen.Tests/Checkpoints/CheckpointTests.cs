namespace ModelGen.Tests;

public class CheckpointTests
{
    public static TheoryData<string> Kinds => CartFilters.Names;

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_run_continues_bit_for_bit_from_a_checkpoint_or_a_copy(string kind)
    {
        Cart.IFilter original = CartFilters.Create(kind).Steps(0, 3),
            loaded = CartFilters.Create(kind, seed: 99),
            copy = CartFilters.Create(kind, seed: 98).Steps(0, 1);
        using var stream = new MemoryStream([.. Bytes(original.Save), 42]);
        loaded.Load(stream);
        Assert.Equal(42, stream.ReadByte());
        copy.CopyFrom(original);

        // The copy runs first: a forecast, which the original must not feel.
        Assert.Single(
            new[] { copy, loaded, original, CartFilters.Create(kind).Steps(0, 3) }
                .Select(filter => Fingerprint(filter.Steps(3, 8)))
                .Distinct()
        );
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_version_1_checkpoint_still_opens(string kind)
    {
        Cart.IFilter loaded = CartFilters.Create(kind, seed: 99),
            fresh = CartFilters.Create(kind).Steps(0, 3);
        using (FileStream file = Stored(1, kind))
        {
            loaded.Load(file);
        }

        Close(
            [fresh.Steps(3, 5).Mean.A, fresh.LogLikelihood, .. CovarianceOf(fresh)],
            [loaded.Steps(3, 5).Mean.A, loaded.LogLikelihood, .. CovarianceOf(loaded)]
        );
    }

    [Theory]
    [InlineData(2, "ekf")]
    [InlineData(2, "square-root")]
    [InlineData(2, "ukf")]
    [InlineData(2, "information")]
    [InlineData(1, "diffuse")]
    [InlineData(2, "diffuse")]
    public void A_Gaussian_filter_opens_either_version(int version, string name)
    {
        bool isDiffuse = name == "diffuse";
        Cart.IFilter loaded = CartFilters.Create(isDiffuse ? "information" : name).Steps(0, 2);
        Cart.IFilter fresh = CartFilters.Create(isDiffuse ? "information" : name);
        if (isDiffuse)
        {
            ((Cart.InformationFilter)fresh).ResetToNoInformation();
        }

        using FileStream file = Stored(version, name);
        loaded.Load(file);
        fresh.Steps(0, isDiffuse ? 1 : 3).Steps(3, 6);
        loaded.Steps(3, 6);
        Close(
            [fresh.Mean.A, fresh.LogLikelihood, .. CovarianceOf(fresh)],
            [loaded.Mean.A, loaded.LogLikelihood, .. CovarianceOf(loaded)]
        );
    }

    [Fact]
    public void A_prediction_that_fails_leaves_no_trace_in_a_checkpoint()
    {
        Cart.IFilter filter = CartFilters.Create("ekf").Steps(0, 2);
        byte[] before = Bytes(filter.Save);
        Assert.Throws<FilterException>(() => filter.Predict(1e200));
        Assert.Equal(before, Bytes(filter.Save));
    }

    [Fact]
    public void A_bank_continues_from_a_checkpoint_of_today_or_of_version_1()
    {
        static Cart.EkfBank Step(Cart.EkfBank bank)
        {
            bank.Predict(1);
            bank.UpdatePosition([1, double.NaN, 3]);
            return bank;
        }

        Cart.EkfBank original = Step(new(new Cart(), 3)),
            loaded = new(new Cart(), 3),
            old = new(new Cart(), 3);
        loaded.Load(new MemoryStream(Bytes(original.Save)));
        using FileStream file = Stored(1, "bank");
        old.Load(file);
        Assert.Equal(Bytes(Step(original).Save), Bytes(Step(loaded).Save));
        Close([original.Mean(2).B, original.LogLikelihood(2)], [Step(old).Mean(2).B, old.LogLikelihood(2)]);
    }

    [Fact]
    public void Each_track_of_a_large_bank_gets_its_own_moments_back()
    {
        Cart.EkfBank original = new(new Cart(), 21),
            loaded = new(new Cart(), 21);
        Array.ForEach([.. Enumerable.Range(0, 21)], track =>
            original.Reset(track, new Pair(track, -track), new Pair(1, track))
        );
        loaded.Load(new MemoryStream(Bytes(original.Save)));
        Assert.All(Enumerable.Range(0, 21), track =>
            Assert.Equal((new Pair(track, -track), new Pair(1, track)), (loaded.Mean(track), loaded.StdDev(track)))
        );
    }

    [Fact]
    public void A_banks_means_follow_resets_steps_and_loads()
    {
        var bank = new Cart.EkfBank(new Cart(), 2);
        Assert.Equal([0, 0], bank.Means(0).ToArray());
        bank.Reset(1, new Pair(5, 2), new Pair(1, 1));
        Assert.Equal([0, 5], bank.Means(0).ToArray());
        byte[] saved = Bytes(bank.Save);
        bank.Predict(1);
        Assert.Equal([0, 7], bank.Means(0).ToArray());
        bank.Load(new MemoryStream(saved));
        Assert.Equal([0, 5], bank.Means(0).ToArray());
    }

    [Fact]
    public void An_information_filter_with_no_estimate_yet_can_be_saved()
    {
        Cart.InformationFilter original = new(new Cart()),
            loaded = new(new Cart());
        original.ResetToNoInformation();
        loaded.Load(new MemoryStream(Bytes(original.Steps(0, 1).Save)));
        Assert.False(loaded.HasEstimate);
        Assert.Equal(Fingerprint(original.Steps(1, 3)), Fingerprint(loaded.Steps(1, 3)));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_cut_or_damaged_checkpoint_throws_and_changes_nothing(string kind)
    {
        byte[] good = Bytes(CartFilters.Create(kind).Steps(0, 3).Save);
        Cart.IFilter filter = CartFilters.Create(kind).Steps(0, 1);
        for (int at = 0; at < good.Length; at++)
        {
            byte[] damaged = [.. good];
            damaged[at] ^= (byte)(1 << (at % 8));
            Assert.Throws<InvalidDataException>(() => filter.Load(new MemoryStream(damaged)));
            Assert.Throws<InvalidDataException>(() => filter.Load(new MemoryStream(good, 0, at)));
        }

        Assert.Equal(Fingerprint(CartFilters.Create(kind).Steps(0, 4)), Fingerprint(filter.Steps(1, 4)));
    }

    [Fact]
    public void A_foreign_checkpoint_is_refused()
    {
        static void Refuses(Action<Stream> save, Action<Stream> load) =>
            Assert.Contains(
                "another kind",
                Assert.Throws<InvalidDataException>(() => load(new MemoryStream(Bytes(save)))).Message
            );
        Refuses(new Walk.Ekf(new Walk()).Save, new Compass.Ekf(new Compass()).Load);
        Refuses(new Walk.Ekf(new Walk()).Save, new Walk.Ukf(new Walk()).Load);
        Refuses(
            new Walk.ParticleFilter(new Walk(), Particles(5)).Save,
            new Walk.ParticleFilter(new Walk(), Particles(6)).Load
        );
        Refuses(
            new Walk.GridFilter(new Walk(), new GridAxis(-5, 5, 50)).Save,
            new Walk.GridFilter(new Walk(), new GridAxis(-5, 6, 50)).Load
        );
        Assert.Throws<ArgumentException>("source", () => new Walk.Ekf(new Walk()).CopyFrom(new Walk.Ukf(new Walk())));
    }

    [Fact]
    public void The_bytes_are_as_documented_and_a_forged_value_is_refused()
    {
        static byte[] Forge(params double[] contents)
        {
            long identity = (long)
                "Ekf|Value"u8.ToArray().Aggregate(0xCBF29CE484222325, (hash, next) => (hash ^ next) * 0x100000001B3);
            byte[] bytes =
            [
                .. "MODELGEN"u8,
                .. ((long[])[1, identity, contents.Length]).SelectMany(BitConverter.GetBytes),
                .. contents.SelectMany(BitConverter.GetBytes),
            ];
            return
            [
                .. bytes,
                .. BitConverter.GetBytes((long)~bytes.Aggregate(uint.MaxValue, System.Numerics.BitOperations.Crc32C)),
            ];
        }

        var filter = new Walk.Ekf(new Walk());
        filter.Load(new MemoryStream(Forge(3, 4, -5, 1)));
        Assert.Throws<InvalidDataException>(() => filter.Load(new MemoryStream(Forge(7, double.NaN, 0, 1))));
        Assert.Throws<InvalidDataException>(() => filter.Load(new MemoryStream(Forge(7, 1, 0, -1))));
        Assert.Equal((3, 2, -5), (filter.Mean, filter.StdDev, filter.LogLikelihood));
    }

    [Fact]
    public void The_thread_count_does_not_show_in_a_checkpoint() =>
        Assert.Single(
            new[] { 1, 2 }
                .Select(threads =>
                    Convert.ToHexString(
                        Bytes(
                            new Cart.ParticleFilter(new Cart(), Particles(30_001) with { MaxThreads = threads })
                                .Steps(0, 3)
                                .Save
                        )
                    )
                )
                .Distinct()
        );

    private static byte[] Bytes(Action<Stream> save)
    {
        using var stream = new MemoryStream();
        save(stream);
        return stream.ToArray();
    }

    // Written when each version was new. These files must never be written again.
    private static FileStream Stored(int version, string kind) =>
        File.OpenRead(Path.Combine(AppContext.BaseDirectory, "Checkpoints", $"Version{version}", kind + ".checkpoint"));
}
