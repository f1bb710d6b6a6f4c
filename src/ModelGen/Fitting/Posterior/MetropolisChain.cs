using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>
/// One Metropolis–Hastings chain, which walks and jumps by turns. It keeps the estimate of the density with which it
/// came to a point, and never makes another there. That keeps it exact if the estimate is unbiased (Andrieu, Doucet
/// and Holenstein, 2010).
/// </summary>
internal sealed class MetropolisChain
{
    // The share of a well-scaled walk's proposals that an exact likelihood accepts.
    private const double BestAcceptance = 0.234;
    private const double LeastShrinkage = 0.05;

    private readonly PosteriorTarget target;
    private readonly Noise noise;

    // The point after each step so far, and its log density.
    private readonly List<double[]> points = [];
    private readonly List<double> logDensities = [];

    private ChainStart start;
    private ChainProposal proposal;
    private double shrinkage = 1;
    private double[] point;
    private double logDensity;

    public MetropolisChain(PosteriorTarget target, ChainStart start)
    {
        this.target = target;
        this.start = start;
        noise = new Noise(target.NextSeed());
        point = new double[start.Peak.Length];
        proposal = new ChainProposal(new Ellipsoid(point, start.Covariance));

        // The search's own estimate is the luckiest of many, and would hold the chain.
        logDensity = target.LogDensity(start.Peak);
    }

    /// <summary>The log of the probability in the region that the warm-up has lately been in, roughly.</summary>
    public double LogMass =>
        logDensities.Skip(points.Count / 2).DefaultIfEmpty(logDensity).Average() + proposal.Whole.LogVolume;

    /// <summary>Takes steps that are not kept, and learns the proposal from them.</summary>
    public void WarmUp(int steps)
    {
        int end = points.Count + steps;
        while (points.Count < end)
        {
            int stretch = Math.Max(20 + 10 * point.Length, points.Count / 8);
            Learn(Math.Min(stretch, end - points.Count));
        }
    }

    /// <summary>Goes on from where another chain is, with its own draws.</summary>
    public void Join(MetropolisChain other)
    {
        start = other.start;
        proposal = other.proposal;
        shrinkage = other.shrinkage;
        point = other.point;
        logDensity = other.logDensity;
        CollectionsMarshal.AsSpan(other.points).CopyTo(CollectionsMarshal.AsSpan(points));
        CollectionsMarshal.AsSpan(other.logDensities).CopyTo(CollectionsMarshal.AsSpan(logDensities));
    }

    /// <summary>Takes steps with no more learning, and gives the values after each, and how many were moves.</summary>
    public (double[][] Draws, int Moves) Sample(int count)
    {
        var draws = new double[count][];
        double[] values = start.ValuesAt(point);
        int moves = 0;
        for (int step = 0; step < count; step++)
        {
            if (Step(isJump: step % 2 == 1))
            {
                values = start.ValuesAt(point);
                moves++;
            }

            draws[step] = values;
        }

        return (draws, moves);
    }

    private void Learn(int steps)
    {
        int walks = 0;
        for (int step = 0; step < steps; step++)
        {
            bool isJump = step % 2 == 1;
            bool hasMoved = Step(isJump);
            walks += hasMoved && !isJump ? 1 : 0;
        }

        // Noise refuses a share of even the shortest steps, so aiming at the usual rate would shrink them to nothing.
        double ceiling = StandardNormal.BothTails(Math.Min(start.Noise, 10) / Math.Sqrt(2));
        double expected = BestAcceptance * ceiling * steps / 2;
        shrinkage = Math.Clamp(shrinkage * Math.Sqrt((walks + 1) / (expected + 1)), LeastShrinkage, 1);

        // The earlier half is forgotten, since it may be the way in.
        proposal = proposal.After(CollectionsMarshal.AsSpan(points)[(points.Count / 2)..]);
    }

    private bool Step(bool isJump)
    {
        (double[] candidate, double asymmetry) = isJump
            ? proposal.Jump(point, noise)
            : proposal.Walk(point, shrinkage, noise);
        double candidateLogDensity = target.LogDensity(start.ValuesAt(candidate));
        target.Steps++;

        bool isAccepted = candidateLogDensity - logDensity + asymmetry > -noise.Exponential(1);
        if (isAccepted)
        {
            point = candidate;
            logDensity = candidateLogDensity;
        }

        points.Add(point);
        logDensities.Add(logDensity);
        return isAccepted;
    }
}
