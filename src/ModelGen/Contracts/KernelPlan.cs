using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// What a particle kernel needs and gives. Its scratch columns are its normal draws, its uniform draws, its further
/// outputs, a column of fault numbers if it has faults, and its temporaries.
/// </summary>
/// <param name="method">The method that the kernel comes from.</param>
/// <param name="normals">The number of standard normal draws a particle.</param>
/// <param name="uniforms">The number of uniform draws a particle.</param>
/// <param name="targets">The number of the point's own columns that it writes: all or none.</param>
/// <param name="outputs">The number of further outputs.</param>
/// <param name="cost">Roughly, the operations a particle.</param>
/// <param name="faults">What fault 1, 2, … means, and whether it fails the call rather than just the particle.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class KernelPlan(
    Signature method,
    int normals,
    int uniforms,
    int targets,
    int outputs,
    int cost,
    params (string Message, bool IsFatal)[] faults
)
{
    /// <summary>
    /// For the moments of a reading, the places in the packed upper triangle of the covariance that are not always 0,
    /// in ascending order. Their values follow the means.
    /// </summary>
    public int[] NoiseEntries { get; init; } = [];

    /// <summary>How many scratch columns after that of the faults hold values between the kernel's stages.</summary>
    public int Temporaries { get; init; }

    internal Signature Method { get; } = method;

    internal int Normals { get; } = normals;

    internal int Uniforms { get; } = uniforms;

    internal int Targets { get; } = targets;

    internal int Outputs { get; } = outputs;

    internal int Cost { get; } = cost;

    internal (string Message, bool IsFatal)[] Faults { get; } = faults;

    internal int FirstOutput => Normals + Uniforms;

    internal int FaultColumn => FirstOutput + Outputs;

    internal int ScratchColumns => FaultColumn + 1 + Temporaries;
}
