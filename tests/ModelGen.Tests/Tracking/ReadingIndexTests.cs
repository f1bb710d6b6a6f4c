using ModelGen.Tracking;

namespace ModelGen.Tests;

public class ReadingIndexTests
{
    [Theory]
    [InlineData("even")]
    [InlineData("clustered")]
    [InlineData("repeated")]
    [InlineData("equal")]
    [InlineData("geometric")]
    public void A_box_of_any_size_gives_exactly_the_readings_inside_it(string scene)
    {
        const int Count = 1500;
        const int First = 40;

        var noise = new Noise(1);
        double Coordinate(int i) =>
            scene switch
            {
                "even" => noise.Uniform(-100, 100),
                "clustered" => noise.Normal(1e4 * (i % 5), 0.01),
                "repeated" => Math.Round(noise.Normal(0, 1)),
                "equal" => 3,
                _ => Math.Pow(1.6, i),
            };
        var frame = new FrameReadings(expected: 1, mostComponents: 2);
        frame.Begin(new("Sensor", new("X"), new("Y")), strong: First, weak: Count - First);
        for (int i = 0; i < Count; i++)
        {
            frame.Set(i, [Coordinate(i), i % 50 == 0 ? double.NaN : Coordinate(i)]);
        }

        var index = new ReadingIndex(frame, expected: 1);
        index.Build(First, Count, [1, 1]);
        for (int i = 1; i < Count; i += 10)
        {
            double[] center = frame[i].ToArray();
            double[] reach = [Math.Exp(noise.Uniform(-8, 12)), Math.Exp(noise.Uniform(-8, 12))];
            bool IsWithin(int reading, int axis) =>
                frame[reading][axis] >= center[axis] - reach[axis]
                && frame[reading][axis] <= center[axis] + reach[axis];
            var expected = Enumerable.Range(First, Count - First).Where(each => IsWithin(each, 0) && IsWithin(each, 1));
            Assert.Equal(expected, index.Near(center, reach).ToArray().Select(index.ReadingAt).Order());
        }
    }
}
