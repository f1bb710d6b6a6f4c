namespace ModelGen;

/// <summary>
/// The layout of a transition's record, as <see cref="CompilerServices.SmoothingEquations"/> describes it. A step that
/// is smoothed on factors uses only the first part.
/// </summary>
/// <param name="States">How many fields the state has.</param>
/// <param name="MostDraws">The most columns that L has.</param>
internal readonly record struct MomentRecord(int States, int MostDraws)
{
    public int Moments { get; } = States + Dense.PackedLength(States);

    public int Length => MatrixAt(2) + States * MostDraws;

    public Span<double> Smoothed(Span<double> record) => record[..Moments];

    public Span<double> Filtered(Span<double> record) => record.Slice(Moments, Moments);

    public Span<double> Predicted(Span<double> record) => record.Slice(2 * Moments, Moments);

    public Span<double> Gain(Span<double> record) => record.Slice(MatrixAt(0), States * States);

    public Span<double> Jacobian(Span<double> record) => record.Slice(MatrixAt(1), States * States);

    public Span<double> NoiseJacobian(Span<double> record, int draws) => record.Slice(MatrixAt(2), States * draws);

    private int MatrixAt(int index) => 3 * Moments + index * States * States;
}
