using static ModelGen.Tests.Check;

namespace ModelGen.Tests;

public class ImmExampleTests
{
    [Theory]
    [InlineData(Aircraft.Turn.Straight)]
    [InlineData(Aircraft.Turn.Left)]
    [InlineData(Aircraft.Turn.Right)]
    public void Interacting_modes_beat_each_mode_alone_at_its_best_tuning(Aircraft.Turn turn)
    {
        double Gain(int seed)
        {
            AircraftExample.Scan[] scans = AircraftExample.Simulate(seed);
            double together = AircraftExample.ErrorOf(AircraftExample.Track(scans));
            return AircraftExample.LeastErrorAlone(turn, scans) - together;
        }

        double[] gains = [.. Seeds(12, Gain)];
        double standardError = Math.Sqrt(Variance(gains) / gains.Length);
        Assert.True(gains.Average() > Sigmas * standardError, $"{gains.Average()} ± {standardError}");
    }
}
