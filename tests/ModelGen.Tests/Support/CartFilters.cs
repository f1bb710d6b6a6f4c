namespace ModelGen.Tests;

/// <summary>Every kind of single-target filter, on one model. The committed checkpoints are of exactly these.</summary>
internal static class CartFilters
{
    private static readonly Dictionary<string, Func<Cart, long, Cart.IFilter>> Makers = new()
    {
        ["ekf"] = (model, _) => new Cart.Ekf(model),
        ["ukf"] = (model, _) => new Cart.Ukf(model),
        ["square-root"] = (model, _) => new Cart.SquareRootEkf(model),
        ["information"] = (model, _) => new Cart.InformationFilter(model),
        ["grid"] = (model, _) => new Cart.GridFilter(model, new GridAxis(-6, 6, 24), new GridAxis(-6, 6, 20)),
        ["particle"] = (model, seed) => new Cart.ParticleFilter(model, Particles(37, seed)),
        ["guided"] = (model, seed) =>
            new Cart.ParticleFilter(
                model,
                Particles(37, seed) with
                {
                    Proposal = Proposal.LocallyOptimal,
                    Auxiliary = true,
                    History = 2,
                }
            ),
        ["rao-blackwellized"] = (model, seed) => new Cart.RaoBlackwellizedFilter(model, Particles(37, seed)),
    };

    public static TheoryData<string> Names => [.. Makers.Keys];

    public static Cart.IFilter Create(string name, Cart? model = null, long seed = 1) =>
        Makers[name](model ?? new Cart(), seed);

    public static Cart.IFilter Steps(this Cart.IFilter filter, int from, int to)
    {
        for (int k = from; k < to; k++)
        {
            filter.UpdatePosition(Math.Sin(k));
            filter.Predict(1.5);
        }

        return filter;
    }
}
