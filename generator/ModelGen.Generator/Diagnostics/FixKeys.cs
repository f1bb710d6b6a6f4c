namespace ModelGen.Generator.Diagnostics;

/// <summary>The properties of a diagnostic that tell its code fix what to write.</summary>
internal static class FixKeys
{
    /// <summary>A member to add to the model.</summary>
    public const string Member = nameof(Member);

    /// <summary>The filters that the model can have, as C#.</summary>
    public const string Filters = nameof(Filters);
}
