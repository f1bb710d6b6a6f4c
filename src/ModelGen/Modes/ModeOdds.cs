using System.Numerics;

namespace ModelGen;

/// <summary>
/// The probability of each mode. It is a plain number, which is quick, until it comes near underflow. From there on it
/// is a logarithm, so a mode can come back from any odds.
/// </summary>
internal sealed class ModeOdds(int modes)
{
    /// <summary>A weight above this has lost nothing that matters to underflow, or to the small modes.</summary>
    public const double LeastPlainWeight = 1e-200;

    // The log of a probability far below that.
    private const double LeastPlainLog = -640;

    // Read only for a possible mode whose plain probability is 0.
    private readonly double[] logs = new double[modes];

    /// <summary>Each probability, or 0 where it is kept as a logarithm. Zeros fill the last vector.</summary>
    public double[] Plain { get; } = new double[Padded(modes)];

    /// <summary>A bit for each mode that has any probability, however small.</summary>
    public ulong Possible { get; set; }

    public static int Padded(int modes) => modes + (-modes & (Vector<double>.Count - 1));

    public bool IsPossible(int mode) => (Possible >> mode & 1) != 0;

    public double Probability(int mode) => Plain[mode] > 0 ? Plain[mode] : Math.Exp(Log(mode));

    public double Log(int mode) => Plain[mode] > 0 || !IsPossible(mode) ? Math.Log(Plain[mode]) : logs[mode];

    public void SetPlain(int mode, double probability)
    {
        Plain[mode] = probability;
        Note(mode, isPossible: true);
    }

    public void SetLog(int mode, double log)
    {
        Plain[mode] = log > LeastPlainLog ? Math.Exp(log) : 0;
        logs[mode] = log;
        Note(mode, log > double.NegativeInfinity);
    }

    public void MakeCertain(int certain)
    {
        Array.Clear(Plain);
        Plain[certain] = 1;
        Possible = 1UL << certain;
    }

    public void CopyFrom(ModeOdds other)
    {
        other.Plain.CopyTo(Plain, 0);
        other.logs.CopyTo(logs, 0);
        Possible = other.Possible;
    }

    public void Transfer(ref Archive archive)
    {
        // Equal filters must write equal checkpoints, whatever they once held.
        for (int mode = 0; mode < modes; mode++)
        {
            logs[mode] = Log(mode);
        }

        archive.Numbers(Plain.AsSpan(0, modes), least: 0);
        archive.LogWeights(logs, modes);
        for (int mode = 0; mode < modes; mode++)
        {
            Note(mode, Plain[mode] > 0 || logs[mode] > double.NegativeInfinity);
        }
    }

    private void Note(int mode, bool isPossible) =>
        Possible = isPossible ? Possible | 1UL << mode : Possible & ~(1UL << mode);
}
