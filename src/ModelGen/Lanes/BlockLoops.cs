using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The runtime's passes over a block, at the widest vectors that the machine has. Every span is a whole number of
/// <see cref="BlockLayout.Granule"/>s, and no shorter than the first one of its call.
/// </summary>
internal abstract class BlockLoops
{
    /// <summary>Optimised from the first call, and kept apart so that each loop has all the registers.</summary>
    protected const MethodImplOptions Standalone =
        MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    public static BlockLoops Best { get; } = Vector512.IsHardwareAccelerated ? new WideLoops() : new PortableLoops();

    /// <summary>Standard normal draws for the particles numbered from <paramref name="first"/>.</summary>
    public abstract void FillNormal(Span<double> draws, ulong stream, int first, Lookahead ahead = default);

    /// <summary>Uniform draws in (0, 1) for the particles numbered from <paramref name="first"/>.</summary>
    public abstract void FillUniform(Span<double> draws, ulong stream, int first);

    /// <summary>results = function(x, y), where a function of one argument ignores y. It overwrites neither.</summary>
    public abstract void Apply(
        ColumnFunction function,
        Span<double> results,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y,
        Lookahead ahead
    );

    /// <summary>results = function(x, y, z). It overwrites no argument.</summary>
    public abstract void Apply(
        ColumnFunction function,
        Span<double> results,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y,
        ReadOnlySpan<double> z,
        Lookahead ahead
    );

    /// <summary>The sine and cosine of each angle. No two spans overlap.</summary>
    public abstract void SinCos(Span<double> sines, Span<double> cosines, ReadOnlySpan<double> angles, Lookahead ahead);

    public abstract bool AllFinite(ReadOnlySpan<double> values);

    /// <summary>sums = terms + previous + offset, where an empty <paramref name="previous"/> counts as zeros.</summary>
    /// <returns>The largest sum, or NaN if any is NaN or +∞.</returns>
    public abstract double AddLogWeights(
        Span<double> sums,
        ReadOnlySpan<double> terms,
        ReadOnlySpan<double> previous,
        double offset
    );

    /// <summary>weights = exp(logWeights − largest).</summary>
    public abstract (double Sum, double SumOfSquares) Exponentiate(
        Span<double> weights,
        ReadOnlySpan<double> logWeights,
        double largest,
        Lookahead ahead
    );

    public abstract double Sum(ReadOnlySpan<double> values);

    /// <summary>products = values × factor.</summary>
    public abstract void Scale(Span<double> products, ReadOnlySpan<double> values, double factor);

    /// <summary>Σ w (x − centre).</summary>
    public abstract double WeightedSum(ReadOnlySpan<double> weights, ReadOnlySpan<double> values, double centre);

    /// <summary>Σ w sin x and Σ w cos x, for x in [−π, π].</summary>
    public abstract (double Sin, double Cos) WeightedDirection(
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> angles
    );

    /// <summary>The weight of the lanes that hold exactly <paramref name="value"/>.</summary>
    public abstract double WeightOf(ReadOnlySpan<double> weights, ReadOnlySpan<double> values, double value);

    /// <summary>deviations = x − centre, wrapped for an angle. The two spans may be the same.</summary>
    public abstract void Deviations(Span<double> deviations, ReadOnlySpan<double> values, double centre, bool isAngle);

    /// <summary>Σ w a b.</summary>
    public abstract double WeightedProduct(
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b
    );

    /// <summary>
    /// Each weight, which is at most 1, times a <paramref name="scale"/> below 2⁶³, rounded to an integer.
    /// </summary>
    public abstract void ToIntegers(Span<long> integers, ReadOnlySpan<double> weights, double scale);

    /// <summary>For each point, counts the ends that are at or below it. No branch depends on the values.</summary>
    /// <param name="counts">Where to write: up to a block of them, and not only whole granules.</param>
    /// <param name="points">Rising and not negative, with a granule more than the counts.</param>
    /// <param name="ends">Rising and not negative. A granule of infinities must follow the finite ones.</param>
    /// <param name="start">What to count from.</param>
    public abstract void Merge(Span<int> counts, ReadOnlySpan<double> points, ReadOnlySpan<double> ends, int start);

    /// <summary>
    /// Adds a bank's log-likelihoods from one track on, for as long as whole vectors of tracks are ordinary: their
    /// readings are whole and pass the gate, and their products of determinants stay in range.
    /// </summary>
    /// <param name="present">How many components of each track's reading are present.</param>
    /// <param name="nis">Each track's NIS.</param>
    /// <param name="determinants">The determinant of each track's innovation covariance.</param>
    /// <param name="sums">The two parts of each track's <see cref="LogLikelihoodSum"/>, as two columns.</param>
    /// <param name="nextSums">Where the new sums go.</param>
    /// <param name="first">The track to start from.</param>
    /// <param name="components">How many components a whole reading has.</param>
    /// <param name="nisLimit">A value up to which the gate passes every NIS.</param>
    /// <returns>The first track of the vector that is not ordinary, or the length.</returns>
    public abstract int AddLogLikelihoods(
        ReadOnlySpan<double> present,
        ReadOnlySpan<double> nis,
        ReadOnlySpan<double> determinants,
        Columns sums,
        Columns nextSums,
        int first,
        int components,
        double nisLimit
    );
}
