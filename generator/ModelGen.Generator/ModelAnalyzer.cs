using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using ModelGen.Generator.Admission;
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
    [
        Rules.OpaqueCall,
        Rules.PlainQuaternion,
        Rules.Unobserved,
        Rules.UnusedDraw,
        Rules.Allocation,
        Rules.BlindSensor,
        Rules.SharedInput,
    ];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterSymbolAction(Analyze, SymbolKind.NamedType);
        context.RegisterCompilationStartAction(WatchUses);
    }

    private static void WatchUses(CompilationStartAnalysisContext context)
    {
        var uses = new BlindUses();
        context.RegisterOperationAction(
            operation => Report(uses.Visit(operation.Operation), operation.ReportDiagnostic),
            BlindUses.Kinds
        );
        context.RegisterCompilationEndAction(end => Report(uses.Finish(), end.ReportDiagnostic));
    }

    private static void Report(IEnumerable<Diagnostic> diagnostics, Action<Diagnostic> report)
    {
        foreach (Diagnostic diagnostic in diagnostics)
        {
            report(diagnostic);
        }
    }

    private static void Analyze(SymbolAnalysisContext context)
    {
        if (context.Symbol.Attribute("StateSpaceModel") is null)
        {
            return;
        }

        var model = (INamedTypeSymbol)context.Symbol;
        Report(Pipeline.Advise(model, context.Compilation, context.CancellationToken), context.ReportDiagnostic);
    }
}
