using MathNet.Numerics.Distributions;

namespace ModelGen.Tests;

/// <summary>
/// Densities whose logarithms and quotients the compiler takes apart, against another library's density at the scale
/// that the model's own C# gives.
/// </summary>
public partial class SimplifiedDensityTests
{
    // They take in negative bases, and exponentials that underflow and overflow.
    private static readonly double[] States = [-2000, -300, -2, -0.5, 0, 0.7, 1, 3, 300, 2000];

    private static readonly Scales[] Models =
    [
        new() { Gain = 1.5, Exponent = 0.7 },
        new() { Gain = -1.5, Exponent = 3 },
        new() { Gain = 1e-100, Exponent = -2 },
        new() { Gain = 2, Exponent = 0 },
        new() { Gain = 0, Exponent = 1 },
    ];

    public enum Form
    {
        Exp,
        Product,
        Quotient,
        TwoExponentials,
        Root,
        RootOfExp,
        Power,
        Decibels,
        Picked,
    }

    private delegate UpdateResult Score(Scales.ParticleFilter filter, double reading);

    [Fact]
    public void A_normal_density_is_that_of_the_scale_as_written()
    {
        (Form, Score)[] sensors =
        [
            (Form.Exp, (filter, y) => filter.ScoreExp(y)),
            (Form.Product, (filter, y) => filter.ScoreProduct(y)),
            (Form.Quotient, (filter, y) => filter.ScoreQuotient(y)),
            (Form.TwoExponentials, (filter, y) => filter.ScoreTwoExponentials(y)),
            (Form.Root, (filter, y) => filter.ScoreRoot(y)),
            (Form.RootOfExp, (filter, y) => filter.ScoreRootOfExp(y)),
            (Form.Power, (filter, y) => filter.ScorePower(y)),
            (Form.Decibels, (filter, y) => filter.ScoreDecibels(y)),
            (Form.Picked, (filter, y) => filter.ScorePicked(y)),
        ];
        foreach ((Form form, Score score) in sensors)
        {
            Compare(form, score, (scale, y) => scale switch
                {
                    0 => y == 0 ? 0 : double.NegativeInfinity,
                    > 0 => Normal.PDFLn(0, 1, y / scale) - Math.Log(scale),
                    _ => double.NaN,
                });
        }
    }

    [Fact]
    public void Other_densities_are_those_of_the_scale_as_written()
    {
        static double Scaled(double scale, double y, Func<double, double> standard) =>
            scale switch
            {
                0 => y == 0 ? 0 : double.NegativeInfinity,
                > 0 => standard(y / scale) - Math.Log(scale),
                _ => double.NaN,
            };

        Compare(
            Form.Product,
            (filter, y) => filter.ScoreLaplace(y),
            (scale, y) => Scaled(scale, y, z => Laplace.PDFLn(0, 1, z))
        );
        Compare(
            Form.Picked,
            (filter, y) => filter.ScoreStudent(y),
            (scale, y) => Scaled(scale, y, z => StudentT.PDFLn(0, 1, 5, z))
        );
        Compare(
            Form.Exp,
            (filter, y) => filter.ScoreLogNormal(y),
            (scale, y) =>
                Scaled(scale, y, z => z > 0 ? Normal.PDFLn(0, 0.3, Math.Log(z)) - Math.Log(z) : double.NegativeInfinity)
        );
        Compare(
            Form.Product,
            (filter, y) => filter.ScoreCount((int)y),
            (mean, y) => mean is >= 0 and <= 2e9 ? LogDensity.Poisson((int)y, mean) : double.NaN
        );
    }

    [Fact]
    public void A_log_density_that_the_model_calls_gives_what_the_call_gives()
    {
        Compare(
            Form.Quotient,
            (filter, y) => filter.ScoreCalledNormal(y),
            (scale, y) => LogDensity.Normal(y, 0, scale)
        );
        Compare(Form.Power, (filter, y) => filter.ScoreCalledGamma(y), (scale, y) => LogDensity.Gamma(y, 2.5, scale));
    }

    [Fact]
    public void Components_that_share_a_logarithm_each_add_their_own_density()
    {
        static double Student(double z) => StudentT.PDFLn(0, 1, 5, 0) - 3 * Math.Log(1 + z * z / 5);
        static double Of(double y, double scale, Func<double, double> standard)
        {
            if (double.IsNaN(y))
            {
                return 0;
            }

            return scale == 0 ? Math.Log(y == 0 ? 1 : 0) : standard(y / scale) - Math.Log(scale);
        }

        // The products overflow and underflow where the single terms do not.
        double[] readings = [0, -0.4, 1e120, double.NaN];
        foreach ((double gain, double x) in new[] { (1.5, 0.7), (0, 0), (2, 1e200), (1e-20, 1e-200) })
        {
            var filter = new Scales.ParticleFilter(new Scales { Gain = gain }, Particles(1));
            filter.ResetToParticles([x]);
            foreach ((double a, double b) in readings.SelectMany(a => readings.Select(b => (a, b))))
            {
                void Check(double expected, UpdateResult result)
                {
                    double actual = result.LogLikelihood;
                    bool isClose = Math.Abs(actual - expected) <= 1e-12 * (1 + Math.Abs(expected));
                    Assert.True(
                        double.IsFinite(expected) ? isClose : actual == expected,
                        $"{gain}, {x}, {a}, {b}: {actual}"
                    );
                }

                static double Bell(double z) => Normal.PDFLn(0, 1, z);
                Check(Of(a, gain, Student) + Of(b, 2, Student), filter.ScoreStudents(new(a, b)));
                Check(Of(a, x, Bell) + Of(b, 3 * x, Bell), filter.ScoreNormals(new(a, b)));
            }
        }
    }

    // With one particle, a density of NaN or a parameter out of range loses them all.
    private static void Compare(Form form, Score score, Func<double, double, double> expectedAt)
    {
        foreach (Scales model in Models)
        {
            var filter = new Scales.ParticleFilter(model, Particles(1));
            foreach ((double x, double y) in States.SelectMany(x => new[] { (x, 0), (x, 2.0), (x, -0.4) }))
            {
                filter.ResetToParticles([x]);
                double expected = expectedAt(model.Scale(form, x), y);
                string place = $"{form} with {model.Gain} and {model.Exponent}, at {x} and {y}:";
                if (double.IsNaN(expected))
                {
                    Assert.True(Record.Exception(() => score(filter, y)) is FilterException, place);
                }
                else if (double.IsInfinity(expected))
                {
                    Assert.True(expected == score(filter, y).LogLikelihood, place);
                }
                else
                {
                    Close(expected, score(filter, y).LogLikelihood, 1e-12, place);
                }
            }
        }
    }

    public record struct Two(double A, double B);

    [StateSpaceModel(Filters.Particle)]
    public partial class Scales
    {
        public double Gain { get; init; }

        public double Exponent { get; init; }

        public double Scale(Form form, double x) =>
            form switch
            {
                Form.Exp => Math.Exp(x / 2),
                Form.Product => Gain * Math.Exp(x) * 3,
                Form.Quotient => Gain / Math.Exp(x),
                Form.TwoExponentials => Math.Exp(x) / Math.Exp(0.5 * x) * Math.Abs(x),
                Form.Root => Math.Sqrt(Gain * x),
                Form.RootOfExp => Math.Sqrt(Gain * Math.Exp(x)),
                Form.Power => Gain * Math.Pow(x, Exponent),
                Form.Decibels => Math.Pow(10, x / 20),
                _ => x > 1 ? Gain : 0.25,
            };

        [Initial]
        public double Start(Noise n) => 0;

        [Transition]
        public double Move(double x, Noise n) => x;

        [Measurement]
        public double Exp(double x, Noise n) => n.Normal(0, Scale(Form.Exp, x));

        [Measurement]
        public double Product(double x, Noise n) => n.Normal(0, Scale(Form.Product, x));

        [Measurement]
        public double Quotient(double x, Noise n) => n.Normal(0, Scale(Form.Quotient, x));

        [Measurement]
        public double TwoExponentials(double x, Noise n) => n.Normal(0, Scale(Form.TwoExponentials, x));

        [Measurement]
        public double Root(double x, Noise n) => n.Normal(0, Scale(Form.Root, x));

        [Measurement]
        public double RootOfExp(double x, Noise n) => n.Normal(0, Scale(Form.RootOfExp, x));

        [Measurement]
        public double Power(double x, Noise n) => n.Normal(0, Scale(Form.Power, x));

        [Measurement]
        public double Decibels(double x, Noise n) => n.Normal(0, Scale(Form.Decibels, x));

        [Measurement]
        public double Picked(double x, Noise n) => n.Normal(0, Scale(Form.Picked, x));

        [Measurement]
        public double Laplace(double x, Noise n) => n.Laplace(0, Scale(Form.Product, x));

        [Measurement]
        public double Student(double x, Noise n) => n.StudentT(0, Scale(Form.Picked, x), 5);

        [Measurement]
        public double LogNormal(double x, Noise n) => n.LogNormal(x / 2, 0.3);

        [Measurement]
        public int Count(double x, Noise n) => n.Poisson(Scale(Form.Product, x));

        // The state enters, though it changes nothing, so that each particle has its own logarithms.
        [Measurement]
        public Two Students(double x, Noise n) =>
            new(n.StudentT(Math.Min(x, 0), Gain, 5), n.StudentT(Math.Min(x, 0), 2, 5));

        [Measurement]
        public Two Normals(double x, Noise n) => new(n.Normal(0, x), n.Normal(0, 3 * x));

        [LogLikelihood]
        public double CalledNormal(double x, double y) => LogDensity.Normal(y, 0, Scale(Form.Quotient, x));

        [LogLikelihood]
        public double CalledGamma(double x, double y) => LogDensity.Gamma(y, 2.5, Scale(Form.Power, x));
    }
}
