using System.Numerics;
using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// F P Fᵀ for a square F with few zeros. Each tile of four rows by two vectors is summed in registers, so that eight
/// products take six loads.
/// </summary>
internal sealed class DenseCongruence
{
    private const int TileRows = 4;

    private readonly int size;

    // Rows and columns are padded with zeros to whole tiles.
    private readonly int stride;
    private readonly double[] transposed;
    private readonly double[] covariance;
    private readonly double[] product;

    public DenseCongruence(int size)
    {
        this.size = size;
        stride = (size + TileColumns - 1) / TileColumns * TileColumns;
        transposed = new double[stride * stride];
        covariance = new double[stride * stride];
        product = new double[stride * stride];
    }

    private static int TileColumns => 2 * Vector<double>.Count;

    /// <summary>Writes the upper triangle of F P Fᵀ, given F row after row and the upper triangle of P.</summary>
    [MethodImpl(Dense.Kernel)]
    public void Write(Span<double> result, ReadOnlySpan<double> jacobian, ReadOnlySpan<double> packed)
    {
        int at = 0;
        for (int row = 0; row < size; row++)
        {
            ReadOnlySpan<double> upper = packed.Slice(at, size - row);
            Span<double> fromDiagonal = covariance.AsSpan(row * stride + row);
            SmallSpans.Copy(upper, fromDiagonal);
            SmallSpans.Scatter(upper, fromDiagonal, stride);
            SmallSpans.Scatter(jacobian.Row(row, size), transposed.AsSpan(row), stride);
            at += size - row;
        }

        // P is its own transpose. Once it has been used, its buffer takes the result.
        MultiplyTransposed(product, covariance, transposed, isSymmetric: false);
        MultiplyTransposed(covariance, transposed, product, isSymmetric: true);
        at = 0;
        for (int row = 0; row < size; row++)
        {
            SmallSpans.Copy(covariance.AsSpan(row * stride + row, size - row), result[at..]);
            at += size - row;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(ref double row, Vector<double> left, Vector<double> right)
    {
        left.StoreUnsafe(ref row);
        right.StoreUnsafe(ref row, (nuint)Vector<double>.Count);
    }

    // Aᵀ B, without the tiles below the diagonal if it is symmetric. Padding never reaches the entries that are read.
    [MethodImpl(Dense.Kernel)]
    private void MultiplyTransposed(double[] result, double[] a, double[] b, bool isSymmetric)
    {
        for (int row = 0; row < size; row += TileRows)
        {
            int first = isSymmetric ? row / TileColumns * TileColumns : 0;
            for (int column = first; column < size; column += TileColumns)
            {
                WriteTile(ref result[row * stride + column], ref a[row], ref b[column]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteTile(ref double tile, ref double a, ref double b)
    {
        Vector<double> left0 = default,
            left1 = default,
            left2 = default,
            left3 = default;
        Vector<double> right0 = default,
            right1 = default,
            right2 = default,
            right3 = default;
        nuint step = (nuint)stride;
        nuint end = (nuint)size * step;
        for (nuint at = 0; at < end; at += step)
        {
            ref double factors = ref Unsafe.Add(ref a, at);
            Vector<double> left = Vector.LoadUnsafe(ref b, at);
            Vector<double> right = Vector.LoadUnsafe(ref b, at + (nuint)Vector<double>.Count);
            var factor = new Vector<double>(factors);
            left0 = Vector.MultiplyAddEstimate(factor, left, left0);
            right0 = Vector.MultiplyAddEstimate(factor, right, right0);
            factor = new Vector<double>(Unsafe.Add(ref factors, 1));
            left1 = Vector.MultiplyAddEstimate(factor, left, left1);
            right1 = Vector.MultiplyAddEstimate(factor, right, right1);
            factor = new Vector<double>(Unsafe.Add(ref factors, 2));
            left2 = Vector.MultiplyAddEstimate(factor, left, left2);
            right2 = Vector.MultiplyAddEstimate(factor, right, right2);
            factor = new Vector<double>(Unsafe.Add(ref factors, 3));
            left3 = Vector.MultiplyAddEstimate(factor, left, left3);
            right3 = Vector.MultiplyAddEstimate(factor, right, right3);
        }

        Store(ref tile, left0, right0);
        Store(ref Unsafe.Add(ref tile, step), left1, right1);
        Store(ref Unsafe.Add(ref tile, 2 * step), left2, right2);
        Store(ref Unsafe.Add(ref tile, 3 * step), left3, right3);
    }
}
