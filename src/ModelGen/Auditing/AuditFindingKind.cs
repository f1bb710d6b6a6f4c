namespace ModelGen.Auditing;

/// <summary>What an audit can find. Where one field shows several, the first listed here is the one reported.</summary>
public enum AuditFindingKind
{
    /// <summary>The generated code, or a Jacobian, differs from the method run as plain C#.</summary>
    Disagreement,

    /// <summary>A sensor teaches the filter nothing.</summary>
    BlindSensor,

    /// <summary>A method is flat at the mean but not around it, so a Gaussian filter has lost variance.</summary>
    FlatSpot,

    /// <summary>
    /// A Gaussian filter's linearisation is far from what the method does one standard deviation out.
    /// </summary>
    Nonlinearity,

    /// <summary>Too few particles, or cells, hold the posterior, or it is leaving the grid.</summary>
    Collapse,
}
