namespace ModelGen.Generator.Analysis;

/// <summary>A method's outputs have no density that can be derived.</summary>
/// <param name="output">The output at fault.</param>
/// <param name="draw">The number of a draw that is involved, if any is.</param>
/// <param name="reason">Why, as the rest of a sentence about the output.</param>
internal sealed class NoDensityException(int output, int? draw, string reason) : Exception(reason)
{
    public int Output { get; } = output;

    public int? Draw { get; } = draw;
}
