namespace ModelGen.Generator.Tests;

/// <summary>Faults in bounds, counts and rotations. In each source, ⟦ and ⟧ mark the diagnostic's place.</summary>
public class FieldDiagnosticTests
{
    private const string Rotation = "ModelGen.Geometry.Rotation";

    [Theory]
    [InlineData("[Bounds(1, 0)] double ⟦X⟧", "run from 1 to 0. The minimum comes first")]
    [InlineData("[Bounds(double.NaN, 0)] double ⟦X⟧", "run from NaN to 0")]
    [InlineData("[Bounds(0, 1), Angle] double ⟦X⟧", "an [Angle] goes round")]
    [InlineData("[Bounds(0, 1)] bool ⟦X⟧", "which only a double, a float or an int can have")]
    [InlineData("[Bounds(0, 1.5)] int ⟦X⟧", "each of its [Bounds] must be an int or infinite")]
    [InlineData($"[Bounds(0, 1)] {Rotation} ⟦X⟧", "can have no [Bounds]")]
    public void Bounds_that_cannot_hold_are_refused(string member, string message) =>
        DiagnosticTests.Reports("MG0007", Model("Filters.Particle", member, ""), message);

    [Fact]
    public void A_member_must_overlap_the_bounds_around_it() =>
        DiagnosticTests.Reports(
            "MG0007",
            Model(
                "Filters.Particle",
                "[Bounds(2, 3)] Inner X",
                "public record struct Inner([Bounds(0, 1)] double ⟦Y⟧);"
            ),
            "within any on the struct around it, run from 2 to 1"
        );

    [Theory]
    [InlineData("Filters.Grid", $"{Rotation} X", "", "MG0013", "rotation")]
    [InlineData("Filters.Ekf", "System.Numerics.Quaternion X", "", "MG0026", "Use ModelGen.Geometry.Rotation")]
    [InlineData(
        "Filters.RaoBlackwellized",
        $"{Rotation} Q, double X",
        $"[Measurement] ({Rotation}, double) Pose(S s, Noise n) => (n.Normal(s.Q, 1), n.Normal(s.X, 1));",
        "MG0013",
        "Give the reading's rotation a [Measurement] of its own"
    )]
    [InlineData(
        "Filters.Ekf",
        "float X",
        """
            [Measurement] double See(S s, Noise n) =>
                n.Normal(System.Numerics.Quaternion.CreateFromYawPitchRoll(s.X, 0, 0).Y, 1);
            """,
        "MG0016",
        "Use ModelGen.Geometry.Rotation and Vector3d"
    )]
    public void A_misplaced_rotation_is_explained(string filters, string members, string more, string id, string text)
    {
        var build = new Build(Model(filters, members, more));
        Assert.Contains(build.Errors.Concat(build.Advice), each => each.Id == id && Build.Text(each).Contains(text));
    }

    [Theory]
    [InlineData("Ekf")]
    [InlineData("Ukf")]
    [InlineData("SquareRootEkf")]
    [InlineData("Information")]
    [InlineData("EkfBank")]
    [InlineData("Tracker")]
    [InlineData("Imm")]
    [InlineData("Grid")]
    public void A_filter_that_cannot_hold_a_count_says_which_can(string filter)
    {
        var build = new Build(Model($"Filters.{filter}", "double X, bool Mode, int Sick", ""));
        string message = Build.Text(Assert.Single(build.Errors));
        Assert.Contains("'Sick' is an int, and only particles can keep a count whole", message);
        Assert.Contains("It can have Filters.Particle, Filters.RaoBlackwellized", message);
    }

    [Fact]
    public void A_nullable_reading_is_told_how_to_be_missing() =>
        DiagnosticTests.Reports(
            "MG0007",
            Model("Filters.Particle", "int X", "[Measurement] int? ⟦See⟧(S s, Noise n) => n.Binomial(s.X, 0.5);"),
            "Use a double, even for a count, and pass NaN when it is missing"
        );

    private static string Model(string filters, string members, string more) =>
        $$"""
            [StateSpaceModel({{filters}})] partial class M
            {
                public record struct S({{members}});
                public S First;
                [Initial] S Start(Noise n) => First;
                [Transition] S Move(S s, Noise n) => s;
                {{more}}
            }
            """;
}
