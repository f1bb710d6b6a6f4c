using ModelGen.Geometry;
using static ModelGen.Tests.Turns;

namespace ModelGen.Tests;

public partial class RotationSlopeTests
{
    /// <summary>Every way to use a rotation, each in a sensor of its own.</summary>
    [StateSpaceModel(Filters.Ekf | Filters.Particle)]
    public partial class Uses
    {
        public record struct State(Rotation A, Vector3d V, Rotation B);

        public Rotation[] Mounts { get; } = [Rotation.Exp(Slant), new(1, 2, 3, 4), Rotation.Identity];

        public int Passes { get; set; } = 3;

        [Initial]
        public State Start(Noise n) =>
            new(
                n.Normal(Rotation.Identity, 0.1),
                n.Normal(Vector3d.Zero, 1),
                n.Normal(Mounts[1], [1, 0.5, 0, 0.5, 1, 0, 0, 0, 1])
            );

        [Transition]
        public State Move(State s, Noise n)
        {
            Rotation a = s.A;
            for (int i = 0; i < Passes; i++)
            {
                a *= Rotation.Exp(0.1 * (a.Inverse * s.V)) * Mounts[i];
            }

            // Drag has no slope by the chain rule at rest.
            return new(n.Normal(a, 0.1), s.V - s.V * s.V.Length + s.B * Vector3d.UnitZ, s.B);
        }

        [Measurement]
        public Rotation Relative(State s, Noise n) => n.Normal(s.A.Inverse * s.B * Rotation.Exp(s.V).Inverse, 0.1);

        [Measurement]
        public Rotation Chosen(State s, Noise n) => n.Normal(s.V.X > 0.1 ? s.A : s.B * s.A, 0.1);

        [Measurement]
        public Rotation Built(State s, Noise n) =>
            n.Normal(
                s.A * new Rotation(1, s.V.X, s.V.Y, 2 * s.V.Z) * Rotation.FromYawPitchRoll(s.V.X, 0.3, s.V.Z),
                0.1
            );

        [Measurement]
        public Rotation Aligned(State s, Noise n)
        {
            double angle = s.V.Length;
            Vector3d part = angle < 1e-12 ? s.V / 2 : s.V.Normalized * Math.Sin(angle / 2);
            return n.Normal(s.B * new Rotation(Math.Cos(angle / 2), part.X, part.Y, part.Z), 0.1);
        }

        [Measurement]
        public Vector3d Lever(State s, Noise n) =>
            n.Normal(s.A * (s.B.Inverse * s.V.Cross(Slant)) + Mounts[0] * (s.A * Vector3d.One), 0.1);

        [Measurement]
        public Vector3d Angles(State s, Noise n)
        {
            Rotation q = Rotation.Exp(0.2 * (s.A * s.V.Cross(Slant) + s.B * Slant));
            return n.Normal(new Vector3d(q.Yaw, q.Pitch, q.Roll) + q.Log() * (1 + q.W * q.X), 0.1);
        }
    }

    private delegate void Jacobian(Uses.State state, Span<double> jacobian);

    private static IEnumerable<Uses.State> States()
    {
        var noise = new Noise(8);
        yield return new(Rotation.Identity, Vector3d.Zero, Rotation.Identity);
        yield return new(new Rotation(0, 2, -3, 6), Vector3d.Zero, new Rotation(0, 0, 0, 1));
        yield return new(Rotation.Exp(3.14159 * Slant), 1e-9 * Slant, Any(noise));
        for (int i = 0; i < 10; i++)
        {
            yield return new(Any(noise), noise.Normal(Vector3d.Zero, 2), Any(noise));
        }
    }

    private static Uses.State Moved(Uses.State s, int field, double step)
    {
        Vector3d Along(int first) =>
            step * new Vector3d(field == first ? 1 : 0, field == first + 1 ? 1 : 0, field == first + 2 ? 1 : 0);
        return new(s.A * Rotation.Exp(Along(0)), s.V + Along(3), s.B * Rotation.Exp(Along(6)));
    }

    private static void HasSlopes<T>(Func<Uses.State, Noise, T> method, Jacobian derived, Func<T, T, double[]> change)
    {
        const double Step = 1e-7;
        foreach (Uses.State state in States())
        {
            T At(int field, double step) => method(Moved(state, field, step), Noise.None);
            double[][] columns = [.. Enumerable.Range(0, 9).Select(i => change(At(i, -Step), At(i, Step)))];
            var jacobian = new double[9 * columns[0].Length];
            derived(state, jacobian);
            Close(jacobian.Select((_, at) => columns[at % 9][at / 9] / (2 * Step)), jacobian, 1e-6);
        }
    }

    private static double[] Turn(Rotation from, Rotation to) => Parts(Error(from, to));

    private static double[] Shift(Vector3d from, Vector3d to) => Parts(to - from);

    [Fact]
    public void Every_use_of_a_rotation_has_the_slopes_of_its_local_errors()
    {
        var model = new Uses();
        HasSlopes(model.Move, model.MoveJacobian, (a, b) => [.. Turn(a.A, b.A), .. Shift(a.V, b.V), .. Turn(a.B, b.B)]);
        HasSlopes(model.Relative, model.RelativeJacobian, Turn);
        HasSlopes(model.Chosen, model.ChosenJacobian, Turn);
        HasSlopes(model.Built, model.BuiltJacobian, Turn);
        HasSlopes(model.Aligned, model.AlignedJacobian, Turn);
        HasSlopes(model.Lever, model.LeverJacobian, Shift);
        HasSlopes(model.Angles, model.AnglesJacobian, Shift);
    }

    [Fact]
    public void At_the_identity_the_slopes_are_exact()
    {
        var jacobian = new double[27];
        new Uses().RelativeJacobian(new(Rotation.Identity, Vector3d.Zero, Rotation.Identity), jacobian);
        double[] expected = [.. (-Eye).Append(-Eye).Append(Eye).ToRowMajorArray()];
        Close(expected, jacobian, 0);
    }

    [Fact]
    public void The_Jacobian_check_differences_in_local_errors()
    {
        var model = new Uses();

        // No difference can resolve the bend of drag at a speed of 10⁻⁹.
        foreach (Uses.State state in States().Where(state => state.V.Length is 0 or > 1e-3))
        {
            JacobianReport[] reports =
            [
                model.CheckMoveJacobian(state),
                model.CheckRelativeJacobian(state),
                model.CheckAlignedJacobian(state),
                model.CheckLeverJacobian(state),
            ];
            Assert.All(reports, report => Assert.True(report.Mismatches.Count == 0, $"{state}: {report}"));
        }
    }

    [Fact]
    public void Scalar_and_vector_code_give_what_the_methods_do()
    {
        var model = new Uses();
        var ekf = new Uses.Ekf(model);
        var particles = new Uses.ParticleFilter(model, Particles(1));
        double peak = 3 * LogDensity.Normal(0, 0, 0.1);
        foreach (Uses.State state in States())
        {
            ekf.Reset(state, new double[81]);
            particles.ResetToParticles([state]);
            foreach (Uses.IFilter filter in (Uses.IFilter[])[ekf, particles])
            {
                UpdateResult[] scores =
                [
                    filter.ScoreRelative(model.Relative(state, Noise.None)),
                    filter.ScoreChosen(model.Chosen(state, Noise.None)),
                    filter.ScoreBuilt(model.Built(state, Noise.None)),
                    filter.ScoreAligned(model.Aligned(state, Noise.None)),
                    filter.ScoreLever(model.Lever(state, Noise.None)),
                    filter.ScoreAngles(model.Angles(state, Noise.None)),
                ];
                Assert.All(scores, score => Close(peak, score.LogLikelihood, 1e-14));
            }

            ekf.Predict();
            Near(0, Apart(model.Move(state, Noise.None).A, ekf.Mean.A), 1e-14);
        }
    }

    [Fact]
    public void A_covariance_is_that_of_the_local_error() =>
        Close([1, 0.5, 0], Enumerable.Range(6, 3).Select(i => new Uses.Ekf(new Uses()).Covariance(6, i)), 1e-15);
}
