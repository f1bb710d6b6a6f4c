using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Tests;

/// <summary>The Kalman filter as a textbook gives it, on Math.NET's matrices.</summary>
internal sealed class TextbookKalman(Vector<double> mean, Matrix<double> covariance)
{
    public Vector<double> Mean { get; private set; } = mean;

    public Matrix<double> Covariance { get; private set; } = covariance;

    public void Predict(Vector<double> next, Matrix<double> f, Matrix<double> q)
    {
        Mean = next;
        Covariance = f * Covariance * f.Transpose() + q;
    }

    /// <summary>Updates with the components of a linear sensor's reading that are not NaN.</summary>
    public (double Nis, double LogLikelihood) Update(double[] reading, Matrix<double> allRows, Matrix<double> allNoise)
    {
        int[] present = [.. Enumerable.Range(0, reading.Length).Where(i => !double.IsNaN(reading[i]))];
        Matrix<double> h = Matrix<double>.Build.DenseOfRowVectors(present.Select(allRows.Row));
        Matrix<double> r = Matrix<double>.Build.Dense(h.RowCount, h.RowCount, (i, j) =>
            allNoise[present[i], present[j]]
        );
        Vector<double> y = Vector<double>.Build.Dense(h.RowCount, i => reading[present[i]]) - h * Mean;
        Matrix<double> s = h * Covariance * h.Transpose() + r;
        Matrix<double> gain = Covariance * h.Transpose() * s.Inverse();
        Mean += gain * y;
        Covariance -= gain * s * gain.Transpose();
        Covariance = 0.5 * (Covariance + Covariance.Transpose());

        double nis = y * s.Solve(y);
        return (nis, -0.5 * (nis + Math.Log((Math.Tau * s).Determinant())));
    }
}
