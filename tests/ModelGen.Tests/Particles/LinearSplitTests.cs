using MathNet.Numerics.Distributions;

namespace ModelGen.Tests;

/// <summary>A field is marginalised only where its posterior is exactly normal.</summary>
public partial class LinearSplitTests
{
    [Fact]
    public void A_field_that_is_seen_as_an_angle_keeps_a_mode_for_each_turn()
    {
        var filter = new Clock.RaoBlackwellizedFilter(new Clock(), Particles(100_000));
        filter.UpdatePhase(1);

        // The posterior is a mixture of normals, one for each whole turn that the reading may have lost.
        const double PriorVariance = 16;
        const double ReadingVariance = PriorVariance + 0.04;
        double[] readings = [.. Enumerable.Range(-8, 17).Select(turns => 1 + turns * Math.Tau)];
        static double Weight(double reading) => Normal.PDF(0, Math.Sqrt(ReadingVariance), reading);
        double evidence = readings.Sum(Weight);
        double mean = readings.Sum(reading => Weight(reading) * reading) / evidence * PriorVariance / ReadingVariance;

        double relativeError = Sigmas / Math.Sqrt(filter.EffectiveSampleSize);
        Near(mean, filter.Mean, relativeError * Math.Sqrt(PriorVariance));
        Near(Math.Log(evidence), filter.LogLikelihood, relativeError);
    }

    [StateSpaceModel(Filters.RaoBlackwellized)]
    public partial class Clock
    {
        [Initial]
        public double Start(Noise n) => n.Normal(0, 4);

        [Transition]
        public double Move(double x, Noise n) => n.Normal(x, 0.1);

        [Measurement]
        [return: Angle]
        public double Phase(double x, Noise n) => n.Normal(x, 0.2);
    }
}
