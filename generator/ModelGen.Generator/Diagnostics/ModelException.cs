using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Diagnostics;

/// <summary>Stops the reading of a method or a type, with the error to report.</summary>
internal sealed class ModelException(DiagnosticDescriptor rule, Location? location, params object[] arguments)
    : Exception
{
    public Diagnostic Diagnostic { get; } = Diagnostic.Create(rule, location, arguments);
}
