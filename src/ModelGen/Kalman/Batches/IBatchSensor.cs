using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The readings of a batch, with one engine's way to linearise their sensor.</summary>
internal interface IBatchSensor
{
    Signature Method { get; }

    int Count { get; }

    void Read(int index, Span<double> reading);

    /// <summary>Scores a reading alone, against the engine's estimate.</summary>
    UpdateResult Score(int index, ReadOnlySpan<double> reading);

    /// <summary>Linearises the sensor the quick way, and gives the generated algebra that suits it, if any.</summary>
    /// <param name="index">The reading.</param>
    /// <param name="at">The state at which to take derivatives.</param>
    /// <param name="isScored">Whether the latest call was <see cref="Score"/>, for the same reading.</param>
    StepEquations? Linearize(int index, ReadOnlySpan<double> at, bool isScored);

    /// <summary>Makes that linearisation fit for the runtime's loops, or throws.</summary>
    void Verify(int index, ReadOnlySpan<double> at, ReadOnlySpan<double> reading);
}
