namespace ModelGen;

/// <summary>Takes a symmetric matrix M to A M Aᵀ in place, for the two kinds of A in a filter's steps.</summary>
internal sealed class Congruence(int size)
{
    private readonly double[] product = new double[size * size];
    private readonly double[] transposed = new double[size * size];
    private readonly double[] projection = new double[size];

    public void Transform(Span<double> matrix, ReadOnlySpan<double> jacobian)
    {
        Dense.Multiply(product, jacobian, matrix, size, size);
        Dense.Transpose(transposed, product, size, size);
        Dense.Multiply(matrix, jacobian, transposed, size, size);
    }

    /// <summary>Joseph's form, (I − k h) M (I − k h)ᵀ + r k kᵀ.</summary>
    public void ApplyGain(Span<double> matrix, ReadOnlySpan<double> gain, ReadOnlySpan<double> h, double noiseVariance)
    {
        Dense.Multiply(projection, h, matrix, size, size);
        for (int i = 0; i < size; i++)
        {
            Span<double> row = matrix.Row(i, size);
            Dense.AddScaled(row, -gain[i], projection);
            Dense.AddScaled(row, noiseVariance * gain[i] - Dense.Dot(h, row), gain);
        }
    }
}
