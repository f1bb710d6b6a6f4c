using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Tests;

/// <summary>A linear model whose matrices are given at run time.</summary>
[StateSpaceModel(
    Filters.Ekf
        | Filters.EkfBank
        | Filters.Ukf
        | Filters.SquareRootEkf
        | Filters.Information
        | Filters.Particle
        | Filters.Grid
        | Filters.RaoBlackwellized,
    AdvancedSampling = true
)]
public partial class MatrixModel
{
    public record struct State(double A, double B);

    public record struct Reading(double X, double Y, double Z);

    public double[,] P { get; set; } =
        {
            { 1, 0.3 },
            { 0.3, 0.8 },
        };

    public double[,] F { get; set; } =
        {
            { 0.7, 0.4 },
            { -0.2, 0.6 },
        };

    public double[,] Q { get; set; } =
        {
            { 0.5, -0.1 },
            { -0.1, 0.4 },
        };

    public double[,] H { get; set; } =
        {
            { 1, 0 },
            { 0.5, -1 },
            { 0.2, 0.3 },
        };

    public double[,] R { get; set; } =
        {
            { 2, 0.5, 0 },
            { 0.5, 3, -1 },
            { 0, -1, 2 },
        };

    [Initial]
    public State Start(Noise n) => n.Normal(new State(1, -1), P);

    [Transition]
    public State Move(State s, Noise n) => n.Normal(ModelMath.Multiply(F, s), Q);

    [Measurement]
    public Reading See(State s, Noise n) => n.Normal(ModelMath.Multiply<State, Reading>(H, s), R);

    [Measurement]
    public double Row(State s, double[,] h, double[,] r, Noise n) =>
        n.Normal(ModelMath.Multiply<State, double>(h, s), r);
}

public class MatrixModelTests
{
    private static readonly Dictionary<string, Func<MatrixModel, MatrixModel.IFilter>> Makers = new()
    {
        ["ekf"] = model => new MatrixModel.Ekf(model),
        ["ukf"] = model => new MatrixModel.Ukf(model),
        ["square root"] = model => new MatrixModel.SquareRootEkf(model),
        ["information"] = model => new MatrixModel.InformationFilter(model),
        ["grid"] = model => new MatrixModel.GridFilter(model, new GridAxis(-7, 7, 31), new GridAxis(-7, 7, 31)),
        ["particles"] = model => new MatrixModel.ParticleFilter(model, Particles(10_000)),
        ["guided"] = model => new MatrixModel.ParticleFilter(
            model,
            Particles(10_000) with
            {
                Proposal = Proposal.LocallyOptimal,
            }
        ),
        ["rao-blackwellized"] = model => new MatrixModel.RaoBlackwellizedFilter(model, Particles(10)),
    };

    public static TheoryData<string> Names => [.. Makers.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_filter_agrees_with_the_textbook_as_the_matrices_change(string name)
    {
        var model = new MatrixModel();
        MatrixModel.IFilter filter = Makers[name](model);
        var textbook = new TextbookKalman(Vector<double>.Build.Dense([1, -1]), Of(model.P));
        double[,] h =
        {
            { 0.3, 0.6 },
        };
        double[,] r =
        {
            { 1.5 },
        };
        for (int step = 0; step < 3; step++)
        {
            model.F[0, 1] -= 0.3;
            model.Q[1, 1] += 0.1;
            filter.Predict();
            filter.UpdateSee(new(step, double.NaN, 1));
            filter.UpdateRow(-0.5, h, r);
            textbook.Predict(Of(model.F) * textbook.Mean, Of(model.F), Of(model.Q));
            textbook.Update([step, double.NaN, 1], Of(model.H), Of(model.R));
            textbook.Update([-0.5], Of(h), Of(r));
        }

        // Every variance is below 1, and resampling at most doubles that of a mean.
        double tolerance = filter is MatrixModel.ParticleFilter particles
            ? Sigmas * Math.Sqrt(2 / particles.EffectiveSampleSize)
            : 1e-6;
        Close(textbook.Mean, [filter.Mean.A, filter.Mean.B], tolerance);
        Close(textbook.Covariance.ToRowMajorArray(), CovarianceOf(filter), tolerance);
        AllocatesNothing(() => filter.UpdateRow(0, h, r));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_wrong_shape_or_an_unsound_covariance_is_a_clear_error_that_changes_nothing(string name)
    {
        var model = new MatrixModel();
        MatrixModel.IFilter filter = Makers[name](model);
        string before = Fingerprint(filter);
        void AssertRefused(double[,] f, double[,] q, string message)
        {
            (model.F, model.Q) = (f, q);
            Assert.ThrowsAny<ArgumentException>(() => model.Move(default, new Noise(1)));
            Assert.Contains(message, Assert.Throws<FilterException>(filter.Predict).Message);
        }

        double[,] sound = model.Q;
        AssertRefused(new double[1, 4], sound, "2 × 2 matrix");
        AssertRefused(new double[3, 3], sound, "2 × 2 matrix");
        AssertRefused(null!, sound, "'F', which is null");
        AssertRefused(sound, new double[4, 1], "2 × 2 covariance");
        AssertRefused(
            sound,
            new double[,]
            {
                { 1, 2 },
                { 2, 1 },
            },
            "positive semi-definite"
        );
        AssertRefused(
            sound,
            new double[,]
            {
                { 1, 0.5 },
                { 0, 1 },
            },
            "symmetric"
        );
        AssertRefused(
            sound,
            new double[,]
            {
                { 1, 0 },
                { 0, double.NaN },
            },
            "finite"
        );
        Assert.Throws<ArgumentException>("h", () => filter.UpdateRow(
                0,
                new double[2, 1],
                new double[,]
                {
                    { 1 },
                }
            ));
        Assert.Throws<ArgumentException>("r", () => filter.UpdateRow(
                0,
                new double[1, 2],
                new double[,]
                {
                    { -1 },
                }
            ));
        Assert.Equal(before, Fingerprint(filter));
    }

    // .NET lays out such a tuple with its plain number first.
    [Fact]
    public void A_tuple_that_holds_a_struct_is_numbered_as_it_is_declared()
    {
        double[,] covariance = new double[3, 3];
        covariance[2, 2] = 1;
        (MatrixModel.State first, double last) = new Noise(1).Normal((new MatrixModel.State(1, 2), 3.0), covariance);
        Assert.Equal(
            (new MatrixModel.State(1, 2), new Noise(1).Normal((1.0, 2.0, 3.0), covariance).Item3),
            (first, last)
        );
        Assert.Equal((new MatrixModel.State(0, 0), 3.0), ModelMath.Multiply(covariance, (first, 3.0)));
    }

    private static Matrix<double> Of(double[,] entries) => Matrix<double>.Build.DenseOfArray(entries);
}
