namespace ModelGen.Fuzz.Oracles;

/// <summary>A generated form disagrees with plain C#.</summary>
/// <param name="symptom">How it disagrees, with no numbers, so that like failures count as one.</param>
/// <param name="detail">The point and the numbers.</param>
internal sealed class MismatchException(string symptom, string detail) : Exception(detail)
{
    public string Symptom => symptom;
}
