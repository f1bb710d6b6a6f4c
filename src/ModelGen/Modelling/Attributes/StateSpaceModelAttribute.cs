namespace ModelGen;

/// <summary>Marks a partial class as a model, for which the compiler writes filters as nested classes.</summary>
/// <param name="filters">
/// The filters to write, each of which the model must admit. If it is left out, those of <c>Ekf</c> and
/// <c>ParticleFilter</c> that the model admits are written, and using the other is an error that says why.
/// </param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class StateSpaceModelAttribute(Filters filters = Filters.Ekf | Filters.Particle) : Attribute
{
    /// <summary>The filters to write.</summary>
    public Filters Filters { get; } = filters;

    /// <summary>
    /// Whether the particle filter also gets the code for derived proposals, look-ahead, boosting, moves and backward
    /// simulation. The transition's inputs must then be numbers. A <see cref="ProposalAttribute">[Proposal]</see>
    /// method implies it.
    /// </summary>
    public bool AdvancedSampling { get; set; }

    /// <summary>
    /// The names of fields, or of structs of them, that the Rao-Blackwellised filter samples even if it could
    /// marginalise them.
    /// </summary>
    public string[] KeepSampled { get; set; } = [];
}
