using System.Globalization;
using ModelGen.Testing;

namespace ModelGen.Package.Tests;

/// <summary>
/// Each folder of <c>Releases</c> holds a program that was written against that release, and what it printed there.
/// Neither is ever edited, unless a printed result has been proved wrong.
/// </summary>
[Collection(nameof(Sandbox))]
public class ReleaseTests(Sandbox sandbox)
{
    private const double Rounding = 1e-9;

    // Two estimates that each have one standard error differ by √2 of them. Five of those are allowed.
    private static readonly double StandardErrors = 5 * Math.Sqrt(2);

    [Theory]
    [InlineData("0.1.0")]
    public void A_released_program_builds_with_no_warning_and_gives_the_same_results(string release)
    {
        string source = Path.Combine(Repository.Root, "tests/ModelGen.Package.Tests/Releases", release);
        string folder = sandbox.Project($"Release{release}", program: "");
        foreach (string file in Directory.GetFiles(source, "*.cs"))
        {
            File.Copy(file, Path.Combine(folder, Path.GetFileName(file)), overwrite: true);
        }

        string[] expected = File.ReadAllLines(Path.Combine(source, "expected.txt"));
        string output = Sandbox.Succeed(folder, "run", "-c", "Release", "--", "checkpoints");
        string[] actual = output.TrimEnd().ReplaceLineEndings("\n").Split('\n');

        Assert.Equal(expected.Length, actual.Length);
        Assert.All(expected.Zip(actual), pair => Assert.True(Agree(pair.First, pair.Second), $"{pair}"));
    }

    [Theory]
    [InlineData("mean = 1.5 Applied NaN", "mean = 1.5000000000001 Applied NaN", true)]
    [InlineData("mean = 1.5", "mean = 1.50001", false)]
    [InlineData("mean = 1.5", "mean = NaN", false)]
    [InlineData("mean = -Infinity", "mean = 0", false)]
    [InlineData("mean = Applied", "mean = Gated", false)]
    [InlineData("mean = 1 2", "mean = 1", false)]
    [InlineData("mean ~ 1.5 0.01", "mean ~ 1.56 0.01", true)]
    [InlineData("mean ~ 1.5 0.01", "mean ~ 1.58 5", false)]
    [InlineData("mean ~ 1.5 0.01", "mean ~ NaN 0.01", false)]
    public void Results_are_held_to_rounding_or_to_their_standard_error(string expected, string actual, bool agree) =>
        Assert.Equal(agree, Agree(expected, actual));

    // A line is "name = values", or "name ~ mean standardError" for a figure that is sampled.
    private static bool Agree(string expectedLine, string actualLine)
    {
        string[] expected = expectedLine.Split(' ');
        string[] actual = actualLine.Split(' ');
        if (expected.Length != actual.Length)
        {
            return false;
        }

        bool isSampled = expected[1] == "~";
        double allowed = isSampled ? StandardErrors * Number(expected[3]) : 0;
        int compared = isSampled ? 3 : expected.Length;
        return Enumerable
            .Range(0, compared)
            .All(i => expected[i] == actual[i] || IsNear(expected[i], actual[i], allowed));
    }

    private static bool IsNear(string expected, string actual, double allowed)
    {
        double value = Number(expected);
        double error = Math.Abs(Number(actual) - value);
        return double.IsFinite(value) && error <= allowed + Rounding * (1 + Math.Abs(value));
    }

    private static double Number(string word) =>
        double.TryParse(word, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
}
