using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Reading;

namespace ModelGen.Generator;

/// <summary>
/// Reads each model as the generator does, and reports the warnings and hints, so that <c>#pragma</c> works on them.
/// </summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class ModelAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } =
    [Rules.OpaqueCall, Rules.Unobserved, Rules.UnusedDraw, Rules.Allocation];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterSymbolAction(Analyze, SymbolKind.NamedType);
    }

    private static void Analyze(SymbolAnalysisContext context)
    {
        if (context.Symbol.Attribute("StateSpaceModel") is null)
        {
            return;
        }

        var model = (INamedTypeSymbol)context.Symbol;
        foreach (Diagnostic advice in Pipeline.Advise(model, context.Compilation, context.CancellationToken))
        {
            context.ReportDiagnostic(advice);
        }
    }
}
