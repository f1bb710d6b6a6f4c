using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>Reads calls on a <c>Noise</c>, and numbers the draws that they make.</summary>
internal sealed class Draws(Interpreter interpreter) : Part(interpreter), ILibrary
{
    /// <summary>Where each numbered draw is.</summary>
    public List<Location> Places { get; } = [];

    public bool TryCall(Call call, out Value? result)
    {
        result = null;
        if (!call.Method.ContainingType.IsNoise())
        {
            return false;
        }

        result = call.Receiver is null
            ? NoiseSource.None
            : Flow.ForEach(Store.OptionsOf(Store.Read(call.Receiver)), source => DrawFrom(source, call));
        return true;
    }

    private Value DrawFrom(Reference source, Call call) =>
        source is NoiseSource
            ? new DrawCall(Interpreter, call, drawsMeans: source == NoiseSource.None).Read()
            : throw Cursor.Error(
                Rules.Uncontrolled,
                call.Method.ShortName() + " on another Noise",
                "Draw from the Noise parameter"
            );
}
