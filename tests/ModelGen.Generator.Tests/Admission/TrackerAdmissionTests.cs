using System.Globalization;
using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Tests;

public class TrackerAdmissionTests
{
    private const string Sensor = "[Measurement] public double Y(double x, Noise n) => n.Normal(x, 1);";

    [Theory]
    [InlineData("", Sensor, "'Start' cannot start a track from a reading")]
    [InlineData("float seen,", Sensor, "'Start' cannot start a track from a reading")]
    [InlineData("double seen, double other,", Sensor, "must have a default")]
    [InlineData("double seen,", "[LogLikelihood] public double Z(double x) => -x * x;", "gives only a density")]
    public void A_model_that_cannot_have_a_tracker_is_told_why(string inputs, string sensor, string reason)
    {
        Diagnostic error = Assert.Single(new Build(Model("Filters.Tracker", inputs, sensor)).Errors);
        Assert.Equal("MG0013", error.Id);
        Assert.Contains(reason, error.GetMessage(CultureInfo.InvariantCulture));
    }

    [Theory]
    [InlineData("Filters.Ekf", Sensor + "public class Tracker { }")]
    [InlineData("Filters.Tracker", Sensor + "public class TrackerOptions { } public int ReadingResult, PairCost;")]
    [InlineData(
        "Filters.Tracker",
        """
            [Measurement]
            public double Y(double x, ReadOnlySpan<double> weak, int index, bool cost, Noise n, double readings = 1) =>
                n.Normal(x + weak[0] + index, cost ? readings : 2);
            """
    )]
    public void The_users_own_names_do_not_clash(string filters, string members)
    {
        var build = new Build(Model(filters, "double seen,", members));
        Assert.Empty(build.Errors);
        Assert.DoesNotContain(build.Output.GetDiagnostics(), each => each.Severity >= DiagnosticSeverity.Warning);
    }

    private static string Model(string filters, string inputs, string members) =>
        $$"""
            [StateSpaceModel({{filters}})]
            public partial class Walk
            {
                [Initial] public double Start({{inputs}} Noise n) => n.Normal(0, 1);
                [Transition] public double Step(double x, Noise n) => n.Normal(x, 1);
                {{members}}
            }
            """;
}
