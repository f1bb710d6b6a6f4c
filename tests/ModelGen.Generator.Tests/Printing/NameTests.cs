using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ModelGen.Generator.Tests;

/// <summary>
/// A user may choose any name that generated code uses. The names are harvested from that code, so one that is added
/// later is tried too.
/// </summary>
public class NameTests
{
    private const string AllFilters =
        "Filters.Ekf | Filters.Particle | Filters.EkfBank | Filters.Ukf | Filters.SquareRootEkf | Filters.Information"
        + " | Filters.Grid | Filters.RaoBlackwellized, AdvancedSampling = true";

    // Those that the model and the probe use themselves, and the generated members that are its API.
    private const string Spoken = """
        Rover Site Pose Echo Start Move Radar Sonar X Heading Speed Range Bearing p dt n z k Probe Run gain depths
        Noise Filters Math System ModelGen Maths Bend Initial Transition Measurement LogLikelihood Angle var nuint
        Ekf ParticleFilter EkfBank Ukf SquareRootEkf InformationFilter GridFilter RaoBlackwellizedFilter IFilter
        MoveJacobian RadarJacobian SonarJacobian CheckMoveJacobian CheckRadarJacobian CheckSonarJacobian
        """;

    private static readonly Build Plain = new(Model());

    private static readonly string[] Ours =
    [
        .. Plain
            .Driver.GetRunResult()
            .GeneratedTrees.SelectMany(tree => tree.GetRoot().DescendantTokens())
            .Where(token => token.IsKind(SyntaxKind.IdentifierToken))
            .Select(token => token.Text)
            .Except(Spoken.Split()),
    ];

    private static readonly Lazy<string> Expected = new(() => Plain.Run());

    public static TheoryData<string> Declarations => ["public double #;", "public void #() { }", "public class # { }"];

    /// <summary>A model with every filter, and a probe that runs them.</summary>
    internal static string Model(string members = "", string inputs = "", string beside = "", string locals = "") =>
        $$"""
            namespace Site;

            {{beside}}

            public static class Maths
            {
                public static double Bend { get; set; } = 0.1;
            }

            [StateSpaceModel({{AllFilters}})]
            public partial class Rover(double gain = 1)
            {
                public record struct Pose(double X, [Angle] double Heading, double Speed);
                public record struct Echo(double Range, [Angle] double Bearing);

                private readonly double[] depths = [3, 4, 5];

                {{members}}

                [Initial]
                public Pose Start(Noise n) => new(n.Normal(1, 0.5), n.Normal(0, 0.3), n.Normal(1, 0.3));

                [Transition]
                public Pose Move(Pose p, double dt, Noise n{{inputs}}) =>
                    new(
                        n.Normal(p.X + dt * p.Speed * Math.Cos(p.Heading), 0.3),
                        n.Normal(p.Heading + Maths.Bend, 0.3),
                        n.Normal(gain * p.Speed, 0.3));

                [Measurement]
                public Echo Radar(Pose p, Noise n{{inputs}}) =>
                    new(n.Normal(Math.Sqrt(p.X * p.X + 1), 0.5), n.Normal(Math.Atan2(1, p.X) - p.Heading, 0.4));

                [Measurement]
                public double Sonar(Pose p, Noise n)
                {
                    double z = Math.Sinh(p.X / 4);
                    {{locals}}
                    for (int k = 0; k < depths.Length; k++) z += 0.1 * depths[k];
                    return n.Normal(z, 1);
                }
            }

            public static class Probe
            {
                public static string Run()
                {
                    var model = new Rover();
                    var options = new global::ModelGen.ParticleOptions { Count = 100, Seed = 1 };
                    Rover.IFilter[] filters =
                    [
                        new Rover.Ekf(model), new Rover.Ukf(model), new Rover.SquareRootEkf(model),
                        new Rover.InformationFilter(model), new Rover.ParticleFilter(model, options),
                        new Rover.RaoBlackwellizedFilter(model, options),
                    ];
                    string text = "";
                    foreach (Rover.IFilter filter in filters)
                    {
                        filter.Predict(0.5);
                        filter.UpdateRadar(new(2, 0.5));
                        filter.UpdateSonar(1.5);
                        text += filter.Mean.X.ToString("F9", System.Globalization.CultureInfo.InvariantCulture) + " ";
                    }

                    return text;
                }
            }
            """;

    [Fact]
    public void The_names_that_are_tried_include_locals_helpers_and_library_types() =>
        Assert.Superset(
            new HashSet<string> { "now", "At", "MovePlan", "ModelGenSupport", "PredictDense", "Require", "Vector" },
            Ours.ToHashSet()
        );

    [Fact]
    public void An_input_may_have_any_of_our_names()
    {
        IEnumerable<string> inputs = Ours.Select(name => $", double {name} = 0");
        Assert.Equal(Expected.Value, new Build(Model(inputs: string.Concat(inputs))).Run());
    }

    [Fact]
    public void An_input_of_the_initial_method_may_have_any_of_our_names()
    {
        string inputs = string.Concat(Ours.Select(name => $", double {name} = 0"));
        string source = Model()
            .Replace("Start(Noise n", "Start(Noise n" + inputs)
            .Replace(", options)", ", options2: options)");
        Assert.Equal(Expected.Value, new Build(source).Run());
    }

    [Fact]
    public void A_filter_of_the_users_own_needs_no_batch_or_forecast()
    {
        const string Own = """
            public abstract class Own : global::ModelGen.GaussianFilter<Rover.Pose>, Rover.IFilter
            {
                protected Own() : base(null!, null!) { }
                public abstract void Predict(double dt);
                public abstract UpdateResult UpdateRadar(Rover.Echo reading, Gate gate);
                public abstract UpdateResult ScoreRadar(Rover.Echo reading);
                public abstract UpdateResult UpdateSonar(double reading, Gate gate);
                public abstract UpdateResult ScoreSonar(double reading);
            }
            """;
        Assert.Equal(Expected.Value, new Build(Model(beside: Own)).Run());
    }

    [Fact]
    public void A_local_may_have_any_of_our_names()
    {
        IEnumerable<string> locals = Ours.Select(name => $"double {name} = z + 1e-300; z = {name};\n");
        Assert.Equal(Expected.Value, new Build(Model(locals: string.Concat(locals))).Run());
    }

    [Theory]
    [MemberData(nameof(Declarations))]
    public void A_member_may_have_any_of_our_names(string declaration) =>
        Assert.Equal(Expected.Value, new Build(Model(members: Each(declaration))).Run());

    [Fact]
    public void A_type_beside_the_model_may_have_any_of_our_names() =>
        Assert.Equal(Expected.Value, new Build(Model(beside: Each("public class # { }"))).Run());

    [Theory]
    [InlineData("Pose", "At")]
    [InlineData("Pose", "StateShape")]
    [InlineData("Pose", "MoveKernel")]
    [InlineData("Pose", "MoveFunction")]
    [InlineData("Pose", "Block")]
    [InlineData("Echo", "Gate")]
    [InlineData("Echo", "UpdateResult")]
    [InlineData("Maths", "Covariance")]
    [InlineData("Maths", "Predict")]
    [InlineData("Maths", "ShapeOfState")]
    [InlineData("Maths", "MoveJacobian")]
    [InlineData("Maths", "Ekf")]
    [InlineData("Maths", "ModelGen")]
    [InlineData("Rover", "At")]
    [InlineData("Rover", "ModelGenSupport")]
    [InlineData("Speed", "At")]
    [InlineData("Speed", "X_X")]
    [InlineData("Speed", "x")]
    [InlineData("Sonar", "I")]
    [InlineData("Sonar", "Kernel")]
    [InlineData("Sonar", "Parents")]
    [InlineData("Sonar", "RadarBatch")]
    [InlineData("Echo", "Forecast")]
    [InlineData("Echo", "ForecastRadar")]
    [InlineData("Echo", "RadarBatch")]
    [InlineData("Sonar", "RadarDense")]
    [InlineData("Sonar", "RadarMoments")]
    [InlineData("Sonar", "MoveBackward")]
    [InlineData("Move", "IDensity")]
    public void A_type_a_field_or_a_method_may_be_named_as_one_of_ours(string old, string name)
    {
        // The model's own mention of its helper class must not be hidden by a generated member.
        string source = Model().Replace("Maths.Bend", "Site.Maths.Bend").Replace(old, name);
        Assert.Equal(Expected.Value, new Build(source).Run());
    }

    private static string Each(string declaration) =>
        string.Join("\n", Ours.Select(name => declaration.Replace("#", name)));
}
