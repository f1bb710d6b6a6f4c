using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>Many readings of one sensor with their inputs, for a filter of weighted points.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface ICloudBatch
{
    /// <summary>Hands the engine the sensor's kernels for one reading.</summary>
    UpdateResult Weigh(int index, Gate gate, Weighing weighing);

    /// <summary>Hands the auditor the same.</summary>
    void Check(int index, UpdateResult result);
}
