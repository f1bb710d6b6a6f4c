using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Tests;

/// <summary>Updates whose components are summed first, and predictions whose rows share their slopes.</summary>
public partial class SummedUpdateTests
{
    [StateSpaceModel(Filters.Ekf)]
    public partial class Array6
    {
        public record struct State(double A, double B, double C, double Position, double Velocity);

        public record struct Six(double U, double V, double W, double X, double Y, double Z);

        public double Scatter { get; set; }

        [Initial]
        public State Start(Noise noise) =>
            new(noise.Normal(1, 1), noise.Normal(2, 0.5), noise.Normal(-1, 2), noise.Normal(0, 1), noise.Normal(0, 1));

        [Transition]
        public State Move(State s, double dt, Noise noise)
        {
            double acceleration = s.A * s.B * s.C;
            return new State(
                noise.Normal(s.A, 0.1),
                noise.Normal(s.B, 0.1),
                noise.Normal(s.C, 0.1),
                s.Position + s.Velocity * dt + acceleration * (dt * dt / 2),
                s.Velocity + acceleration * dt
            );
        }

        [Measurement]
        public Six One(State s, Noise noise) => Mixed(s.Position, 0, 0, noise);

        [Measurement]
        public Six Two(State s, Noise noise) => Mixed(s.Position, s.A, 0, noise);

        [Measurement]
        public Six Three(State s, Noise noise) => Mixed(s.Position, s.A, s.C, noise);

        private Six Mixed(double p, double a, double c, Noise noise) =>
            new(
                noise.Normal(p, Scatter),
                noise.Normal(p + a, Scatter),
                noise.Normal(2 * p - c, Scatter),
                noise.Normal(a + 3 * c - p, 2 * Scatter),
                noise.Normal(p - 2 * a, 2 * Scatter),
                noise.Normal(0.5 * p + c, 3 * Scatter)
            );
    }

    public static TheoryData<int, double> Cases =>
        new()
        {
            { 1, 3 },
            { 2, 3 },
            { 3, 3 },
            { 1, 0.01 },
            { 3, 0.01 },
        };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Steps_agree_with_the_textbook_for_blunt_and_sharp_readings(int fieldsSeen, double scatter)
    {
        MatrixBuilder<double> build = Matrix<double>.Build;
        var ekf = new Array6.Ekf(new Array6 { Scatter = scatter });
        var textbook = new TextbookKalman(
            Vector<double>.Build.Dense([1, 2, -1, 0, 0]),
            build.DenseOfDiagonalArray([1, 0.25, 4, 1, 1])
        );
        Matrix<double> h = build.Dense(6, 5);
        h.SetColumn(3, [1, 1, 2, -1, 1, 0.5]);
        h.SetColumn(0, fieldsSeen > 1 ? [0, 1, 0, 1, -2, 0] : new double[6]);
        h.SetColumn(2, fieldsSeen > 2 ? [0, 0, -1, 3, 0, 1] : new double[6]);
        Matrix<double> r = scatter * scatter * build.DenseOfDiagonalArray([1, 1, 1, 4, 4, 9]);

        for (int k = 0; k < 6; k++)
        {
            ekf.Predict(0.3);
            Predict(textbook, 0.3);
            double[] z = [.. (h * textbook.Mean).Select((expected, i) => expected + scatter * Math.Sin(7 * k + i))];
            z[1] = k == 3 ? double.NaN : z[1];
            var reading = new Array6.Six(z[0], z[1], z[2], z[3], z[4], z[5]);
            UpdateResult result = fieldsSeen switch
            {
                1 => ekf.UpdateOne(reading),
                2 => ekf.UpdateTwo(reading),
                _ => ekf.UpdateThree(reading),
            };

            (double nis, double logLikelihood) = textbook.Update(z, h, r);
            (double a, double b, double c, double position, double velocity) = ekf.Mean;
            Close([nis, logLikelihood], [result.Nis, result.LogLikelihood], 1e-7);
            Close(textbook.Mean, [a, b, c, position, velocity], 1e-7);
            Close(textbook.Covariance.Enumerate(), build.Dense(5, 5, ekf.Covariance).Enumerate(), 1e-7);
        }
    }

    private static void Predict(TextbookKalman filter, double dt)
    {
        Vector<double> x = filter.Mean;
        double acceleration = x[0] * x[1] * x[2];
        double[] slopes = [x[1] * x[2], x[0] * x[2], x[0] * x[1]];
        Matrix<double> f = Matrix<double>.Build.DenseIdentity(5);
        f.SetRow(3, [.. slopes.Select(slope => slope * dt * dt / 2), 1, dt]);
        f.SetRow(4, [.. slopes.Select(slope => slope * dt), 0, 1]);
        double[] next = [x[0], x[1], x[2], x[3] + x[4] * dt + acceleration * dt * dt / 2, x[4] + acceleration * dt];
        Matrix<double> q = Matrix<double>.Build.DenseOfDiagonalArray([0.01, 0.01, 0.01, 0, 0]);
        filter.Predict(Vector<double>.Build.Dense(next), f, q);
    }
}
