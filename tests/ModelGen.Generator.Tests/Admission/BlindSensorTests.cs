using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Tests;

/// <summary>In each use, ⟦ and ⟧ mark where the warning belongs. Right code has none.</summary>
public class BlindSensorTests
{
    private const string Model = """
        public record struct S(double X, double V, double Clock);

        [StateSpaceModel(Filters.Ekf | Filters.Ukf | Filters.EkfBank | Filters.Information | Filters.Particle)]
        public partial class M
        {
            public double[] Map = [1, 2, 3];

            [Initial] public S Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 1), 1);
            [Transition] public S Move(S s, Noise n) => new(n.Normal(s.X, 1), n.Normal(s.V, 1), s.Clock + 1);
            [Measurement] public double Plain(S s, Noise n) => n.Normal(s.X, 1);
            [Measurement] public double Return(S s, Noise n) => n.Normal(0, Math.Exp(s.V / 2));
            [Measurement] public double Ticks(S s, Noise n) => n.Normal(Math.Floor(s.X), 1);
            [Measurement] public double Switch(S s, Noise n) => n.Normal(s.X > 0 ? 1 : -1, 1);
            [Measurement] public double Depth(S s, Noise n) => n.Normal(Map[(int)s.X], 1);
            [Measurement] public double Timed(S s, Noise n) => n.Normal(0, s.Clock);
            [Measurement] public (double A, double B) Both(S s, Noise n) =>
                (n.Normal(s.X, 1), n.Normal(0, Math.Exp(s.V)));
            [Measurement] public (double A, double B) Spare(S s, Noise n) =>
                (n.Normal(s.X, 1), n.Normal(0, Math.Exp(s.X)));
            [Measurement] public double Smoothed(S s, Noise n) => n.Normal(Math.Floor(s.X), 1);
            public partial void SmoothedJacobian(S s, Span<double> jacobian) => jacobian[0] = 1;
        }
        """;

    [Theory]
    [InlineData("⟦new M.Ekf(m).UpdateReturn(1)⟧;", "'M.Ekf' cannot learn from 'Return', because the state sets only")]
    [InlineData("⟦new M.Ukf(m).UpdateReturn(1)⟧;", "'M.Ukf' cannot learn from 'Return'")]
    [InlineData("⟦new M.EkfBank(m, 1).UpdateReturn([1])⟧;", "Use Filters.Particle or Filters.Grid")]
    [InlineData("⟦new M.InformationFilter(m).UpdateTicks(1)⟧;", "the slope of 'Value' is 0 at every state")]
    [InlineData("⟦new M.Ekf(m).UpdateTicksBatch([1, 2])⟧;", "'M.Ekf' cannot learn from 'Ticks'")]
    [InlineData("⟦new M.Ekf(m).UpdateSwitch(1)⟧;", "write SwitchJacobian, or use Filters.Ukf")]
    [InlineData("⟦new M.Ekf(m).UpdateDepth(1)⟧;", "or a table")]
    [InlineData("⟦new M.Ekf(m).UpdateBoth((1, 2))⟧;", "only the noise of 'B'")]
    [InlineData("Func<double, Gate, UpdateResult> f = ⟦new M.Ekf(m).UpdateReturn⟧;", "'Return'")]
    [InlineData("M.IFilter[] all = [⟦new M.Ekf(m)⟧, new M.ParticleFilter(m)]; all[0].UpdateReturn(1);", "'M.Ekf'")]
    [InlineData("⟦Go(new M.Ekf(m))⟧; void Go<T>(T f) where T : M.IFilter => f.UpdateTicks(1);", "'Ticks'")]
    public void Updating_a_filter_with_a_sensor_that_it_cannot_learn_from_is_a_warning(string use, string message) =>
        DiagnosticTests.Reports("MG0022", Model + Program(use), message);

    [Fact]
    public void Right_code_draws_no_warning()
    {
        const string Use = """
            new M.ParticleFilter(m).UpdateReturn(1);
            new M.Ukf(m).UpdateTicks(1);
            var ekf = new M.Ekf(m);
            ekf.UpdateSmoothed(1);
            ekf.UpdateTimed(1);
            ekf.UpdateSpare((1, 2));
            ekf.ScoreReturn(1);
            M.IFilter any = new M.Ukf(m);
            any.UpdatePlain(1);
            any.UpdateSwitch(1);
            """;
        var build = new Build(Model + Program(Use));
        Assert.NotEmpty(build.Emit());
        Assert.Empty(build.Advice);
    }

    [Fact]
    public void The_model_may_be_in_another_project()
    {
        MetadataReference library = MetadataReference.CreateFromImage(new Build(Model).Emit());
        var build = new Build(Build.Compile(Program("new M.Ekf(m).UpdateReturn(1);")).AddReferences(library));
        Assert.Equal("MG0022", Assert.Single(build.Advice).Id);
    }

    private static string Program(string use) => $"\nstatic class User {{ static void Use(M m) {{ {use} }} }}";
}
