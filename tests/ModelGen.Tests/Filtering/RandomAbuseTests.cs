using CsCheck;

namespace ModelGen.Tests;

public class RandomAbuseTests
{
    public static TheoryData<string> Kinds => CartFilters.Names;

    [Theory]
    [MemberData(nameof(Kinds))]
    public void After_any_mix_of_bad_calls_the_run_is_that_of_a_twin_that_never_saw_them(string kind)
    {
        Gen<(int Action, double Value)[]> scripts = Gen.Select(Gen.Int[0, 13], Gen.Double[-1.5, 1.5]).Array[5, 30];
        for (ulong seed = 1; seed <= 60; seed++)
        {
            var model = new Cart();
            (Cart.IFilter filter, Cart.IFilter twin) = (CartFilters.Create(kind, model), CartFilters.Create(kind));
            foreach ((int action, double value) in scripts.Generate(new PCG(1, seed * 0x9E3779B97F4A7C15), null, out _))
            {
                double bad = value > 0 ? double.NaN : -1,
                    infinite = double.CopySign(double.PositiveInfinity, value);
                Action act = action switch
                {
                    0 => () => Assert.Throws<ArgumentException>(() => filter.UpdatePosition(infinite)),
                    1 => () =>
                        Assert.Throws<ArgumentException>(() => filter.Predict(value > 0 ? double.NaN : infinite)),
                    2 => () => Assert.Throws<FilterException>(() => filter.Predict(-1)),
                    3 => () => Assert.Throws<FilterException>(() => (model.Density = bad, Predict(filter))),
                    4 => () => Assert.Throws<FilterException>(() => (model.Blur = bad, filter.UpdatePosition(value))),
                    5 => () => Assert.Equal(UpdateStatus.Gated, filter.UpdatePosition(1e4, Gate.Nis(20)).Status),
                    6 => () => Assert.Equal(UpdateStatus.Missing, filter.UpdatePosition(double.NaN).Status),
                    7 => () => Assert.Throws<ArgumentException>(() => filter.Reset(default, [1, 2, 2, 1])),
                    8 => () => Assert.True(filter.ScorePosition(value).IsAccepted),
                    9 or 10 => () => Assert.Equal(Predict(twin), Predict(filter)),
                    _ => () => Assert.Equal(twin.UpdatePosition(value), filter.UpdatePosition(value)),
                };
                act();
                model.Density = model.Blur = 1;
            }

            Assert.Equal(Fingerprint(twin.Steps(0, 2)), Fingerprint(filter.Steps(0, 2)));
        }

        static Pair Predict(Cart.IFilter filter)
        {
            filter.Predict(1.5);
            return filter.Mean;
        }
    }
}
