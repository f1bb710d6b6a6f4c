namespace ModelGen.Tests;

internal static class MarginalizedRuns
{
    /// <summary>A linear field's mean and variance, and the likelihood, after one fixed set of readings.</summary>
    public static double[] Run(string name, bool marginalized, ParticleOptions options)
    {
        var noise = new Noise(4);
        if (name == "bearings")
        {
            var model = new Bearings();
            Bearings.IFilter filter = marginalized
                ? new Bearings.RaoBlackwellizedFilter(model, options)
                : new Bearings.ParticleFilter(model, options);
            Bearings.State truth = model.Start(Noise.None);
            for (int k = 0; k < 15; k++)
            {
                filter.Predict();
                filter.UpdateBearing(
                    model.Bearing(truth = model.Move(truth, noise), 3 * Math.Sin(k), noise),
                    3 * Math.Sin(k)
                );
            }

            return [filter.Mean.Vy, filter.Covariance(3, 3), Math.Exp(filter.LogLikelihood)];
        }

        if (name == "manoeuvre")
        {
            var model = new Manoeuvre();
            Manoeuvre.IFilter filter = marginalized
                ? new Manoeuvre.RaoBlackwellizedFilter(model, options)
                : new Manoeuvre.ParticleFilter(model, options);
            Manoeuvre.State truth = model.Start(Noise.None);
            for (int k = 0; k < 15; k++)
            {
                filter.Predict();
                filter.UpdatePosition(model.Position(truth = model.Move(truth, noise), noise));
            }

            return [filter.Mean.X, filter.Covariance(0, 0), Math.Exp(filter.LogLikelihood)];
        }

        var network = new Network();
        Network.IFilter learner = marginalized
            ? new Network.RaoBlackwellizedFilter(network, options)
            : new Network.ParticleFilter(network, options);
        for (int k = 0; k < 15; k++)
        {
            double input = noise.Uniform(-1.5, 1.5);
            learner.Predict();
            learner.UpdateOutput(noise.Normal(2 * Math.Sin(input), 0.2), input);
        }

        return [learner.Mean[0].Weight, learner.Covariance(0, 0), Math.Exp(learner.LogLikelihood)];
    }
}
