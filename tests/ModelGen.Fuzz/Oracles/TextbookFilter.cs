using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Fuzz.Oracles;

/// <summary>
/// The Kalman filter in matrices, on the first state and the current one together. That smooths the first with no
/// backward pass. A step returns false where its linearisation cannot be trusted.
/// </summary>
internal sealed class TextbookFilter(Vector<double> mean, Matrix<double> covariance, bool isUnscented, int iterations)
{
    // Of the first state with the current one.
    private Matrix<double> cross = covariance;

    public Vector<double> Mean { get; private set; } = mean;

    public Matrix<double> Covariance { get; private set; } = covariance;

    public Vector<double> FirstMean { get; private set; } = mean;

    public Matrix<double> FirstCovariance { get; private set; } = covariance;

    public double LogLikelihood { get; private set; }

    public bool TryPredict(PlainForm transition)
    {
        if (Linearize(transition, Mean) is not var (value, F, Q))
        {
            return false;
        }

        Mean = value;
        Covariance = F * Covariance * F.Transpose() + Q;
        cross *= F.Transpose();
        return true;
    }

    /// <param name="sensor">The sensor.</param>
    /// <param name="reading">Its reading, with NaN for a missing component.</param>
    public bool TryUpdate(PlainForm sensor, double[] reading)
    {
        Matrix<double> all = Matrix<double>.Build.DenseIdentity(reading.Length);
        Matrix<double> present = Matrix<double>.Build.DenseOfRowVectors(
            all.EnumerateRows().Where((_, i) => !double.IsNaN(reading[i]))
        );
        Vector<double> z = Vector<double>.Build.Dense(reading).Map(value => double.IsNaN(value) ? 0 : value);
        Vector<double> offset = 0 * Mean;
        for (
            int iteration = 1;
            Linearize(sensor, sensor.State.Add(Mean, offset)) is var (value, slopes, noise);
            iteration++
        )
        {
            Matrix<double> H = present * slopes;
            Matrix<double> S = H * Covariance * H.Transpose() + present * noise * present.Transpose();
            Vector<double> y = present * sensor.Output.Subtract(z, value) + H * offset;
            if (iteration == iterations)
            {
                Condition(sensor.State, H, S, y);
                return true;
            }

            offset = Covariance * H.Transpose() * S.Solve(y);
        }

        return false;
    }

    private LinearForm? Linearize(PlainForm method, Vector<double> point) =>
        isUnscented ? method.BySigmaPoints(point, Covariance) : method.ByDifferences(point);

    private void Condition(Space state, Matrix<double> H, Matrix<double> S, Vector<double> y)
    {
        Matrix<double> gain = Covariance * H.Transpose() * S.Inverse();
        Matrix<double> firstGain = cross * H.Transpose() * S.Inverse();
        Mean = state.Add(Mean, gain * y);
        FirstMean = state.Add(FirstMean, firstGain * y);
        Covariance -= gain * S * gain.Transpose();
        FirstCovariance -= firstGain * S * firstGain.Transpose();
        cross -= firstGain * S * gain.Transpose();
        LogLikelihood -= 0.5 * (y * S.Solve(y) + Math.Log((Math.Tau * S).Determinant()));
    }
}
