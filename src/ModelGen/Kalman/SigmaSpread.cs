using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>How many standard deviations out sigma points lie, and how their curvatures are weighed.</summary>
internal sealed class SigmaSpread
{
    // A point further out than this could be taken for one on the other side of the circle.
    private const double QuarterTurn = Math.PI / 2;

    private readonly UkfOptions options;

    // The places of the angles' variances among the moments.
    private readonly int[] angleVariances;

    // By the number of dimensions.
    private readonly double[] fullSpreads;
    private readonly double[] fullMixings;

    /// <param name="methods">The model's methods, the initial one first.</param>
    /// <param name="options">Options that have been checked, and will not change.</param>
    public SigmaSpread(Signature[] methods, UkfOptions options)
    {
        this.options = options;
        int size = methods[0].Outputs.Length;
        IEnumerable<int> angles = Enumerable.Range(0, size).Where(field => methods[0].Outputs[field].IsCircular);
        angleVariances = [.. angles.Select(field => size + Dense.PackedIndex(field, field, size))];

        int transitionDimensions = size + methods[1].AllDraws;
        IEnumerable<int> counts = Enumerable.Range(0, size + methods.Max(method => method.AllDraws) + 1);
        fullSpreads = [.. counts.Select(dimensions => FindFull(dimensions, transitionDimensions))];
        fullMixings = [.. counts.Select(dimensions => FindMixing(dimensions, fullSpreads[dimensions]))];
    }

    /// <summary>The spread that the options ask for.</summary>
    public double Full(int dimensions) => fullSpreads[dimensions];

    /// <summary>That spread, or less if an angle of the current estimate would reach beyond a quarter turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Limited(int dimensions, GaussianEngine engine)
    {
        double spread = fullSpreads[dimensions];
        ReadOnlySpan<double> moments = engine.Current(engine.MomentCount);
        foreach (int place in angleVariances)
        {
            if (spread * spread * moments[place] > QuarterTurn * QuarterTurn)
            {
                spread = QuarterTurn / Math.Sqrt(moments[place]);
            }
        }

        return spread;
    }

    /// <summary>The share of the sum of an output's curvatures that must be added to each.</summary>
    public double Mixing(int dimensions, double spread) =>
        spread == fullSpreads[dimensions] ? fullMixings[dimensions] : FindMixing(dimensions, spread);

    // A κ that suits the state and its draws can be too low for the few draws of the initial method.
    private double FindFull(int dimensions, int transitionDimensions)
    {
        double kappa = options.Kappa ?? (3 - dimensions);
        double squared = dimensions + kappa > 0 ? dimensions + kappa : transitionDimensions + kappa;
        return options.Alpha * Math.Sqrt(squared);
    }

    // With the curvatures as B, their covariance is B (I + (β − α²) 1 1ᵀ / spread²) Bᵀ. Its root mixes each curvature
    // with their sum.
    private double FindMixing(int dimensions, double spread)
    {
        double alpha = options.Alpha * spread / fullSpreads[dimensions];
        double centreWeight = options.Beta - alpha * alpha;
        double eigenvalue = 1 + centreWeight * dimensions / (spread * spread);
        return (Math.Sqrt(Math.Max(0, eigenvalue)) - 1) / dimensions;
    }
}
