using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// The covariances of some outputs of a linearised method, whose Jacobians are J in the state and N in the draws. The
/// loops are vectorised, and skip the zeros of both.
/// </summary>
internal sealed class OutputMoments(Linearization method, int size, int mostOutputs, int mostDraws)
{
    private readonly int stride = ColumnMatrix.Padded(size);
    private readonly SparseRows slopes = new(mostOutputs, size);
    private readonly SparseRows noiseSlopes = new(mostOutputs, mostDraws);
    private readonly SymmetricProduct product = new(mostOutputs, Math.Max(size, mostDraws));
    private readonly double[] crossCovariance = new double[mostOutputs * ColumnMatrix.Padded(size)];

    // Only the rows of P that some slope multiplies are unpacked.
    private readonly double[] covariance = new double[size * ColumnMatrix.Padded(size)];
    private readonly bool[] isUnpacked = new bool[size];
    private int unpackedCount;

    /// <summary>The rows of J.</summary>
    public SparseRows Slopes => slopes;

    public void Clear()
    {
        slopes.Clear();
        Array.Clear(isUnpacked);
        unpackedCount = 0;
    }

    public void ClearNoise() => noiseSlopes.Clear();

    /// <summary>Takes in an output's row of N.</summary>
    public void AddNoise(int output) => noiseSlopes.Add(method.NoiseRow(output));

    /// <summary>Takes in its row of J, and gives its row of J P.</summary>
    /// <param name="output">Its number.</param>
    /// <param name="packed">The upper triangle of P.</param>
    [MethodImpl(Dense.Kernel)]
    public ReadOnlySpan<double> Add(int output, ReadOnlySpan<double> packed)
    {
        int row = slopes.Count;
        slopes.Add(method.JacobianRow(output));
        ReadOnlySpan<SparseEntry> terms = slopes[row];
        for (int i = 0; i < terms.Length && unpackedCount < size; i++)
        {
            if (!isUnpacked[terms[i].Index])
            {
                Unpack(terms[i].Index, packed);
            }
        }

        Span<double> sum = crossCovariance.AsSpan().Row(row, stride);
        RowSum.Write(sum, terms, covariance, stride);
        return sum[..size];
    }

    /// <summary>The upper triangle of J P Jᵀ, until the next product is asked for.</summary>
    public ReadOnlySpan<double> Signal() => product.Of(slopes, crossCovariance, size, stride);

    /// <summary>The same of N Nᵀ.</summary>
    public ReadOnlySpan<double> Noise() => product.Gram(noiseSlopes, method.Draws);

    [MethodImpl(Dense.Kernel)]
    private void Unpack(int field, ReadOnlySpan<double> packed)
    {
        Span<double> row = covariance.AsSpan(field * stride, size);
        Span<double> before = row[..field];
        int at = field;
        int step = size;
        for (int column = 0; column < before.Length; column++)
        {
            before[column] = packed[at];
            step--;
            at += step;
        }

        SmallSpans.Copy(packed.Slice(at, size - field), row[field..]);
        isUnpacked[field] = true;
        unpackedCount++;
    }
}
