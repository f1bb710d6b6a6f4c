using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelGen.Generator.Admission;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;
using ModelGen.Generator.Reading;

namespace ModelGen.Generator;

/// <summary>
/// Writes the filters of every model. It also reports the errors, because a compiler that misses the filters' classes
/// stops before it runs analyzers. Warnings come from <see cref="ModelAnalyzer"/>.
/// </summary>
[Generator(LanguageNames.CSharp)]
public sealed class ModelGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        IncrementalValuesProvider<ReadResult> results = context.SyntaxProvider.ForAttributeWithMetadataName(
            "ModelGen.StateSpaceModelAttribute",
            static (node, _) => node is TypeDeclarationSyntax,
            Read
        );
        IncrementalValuesProvider<WriteResult> written = results
            .Select(static (result, _) => result.Model)
            .Where(static model => model is not null)
            .WithTrackingName("Models")
            .Select(Pipeline.Write!);
        IncrementalValuesProvider<Diagnostic> lateErrors = written
            .Where(static result => result.Failure is not null)
            .Combine(results.Collect())
            .Select(static (pair, _) => Locate(pair.Left, pair.Right));
        IncrementalValuesProvider<Diagnostic> errors = results.SelectMany(static (result, _) => result.Errors);
        IncrementalValuesProvider<Diagnostic> staleLibraries = context.CompilationProvider.SelectMany(
            static (compilation, _) => StaleLibraries.Find(compilation)
        );

        context.RegisterSourceOutput(errors, Report);
        context.RegisterSourceOutput(staleLibraries, Report);
        context.RegisterSourceOutput(lateErrors, Report);
        context.RegisterSourceOutput(written, AddFiles);
    }

    private static ReadResult Read(GeneratorAttributeSyntaxContext target, CancellationToken cancellation) =>
        IsFirstAttribute(target)
            ? Pipeline.Read((INamedTypeSymbol)target.TargetSymbol, target.SemanticModel.Compilation, cancellation)
            : new ReadResult(null, []);

    // False for a second copy of the attribute on another part of the class, which the compiler itself rejects.
    private static bool IsFirstAttribute(GeneratorAttributeSyntaxContext target) =>
        target.TargetSymbol.Attribute("StateSpaceModel")?.ApplicationSyntaxReference is { } first
        && first.SyntaxTree == target.TargetNode.SyntaxTree
        && target.TargetNode.Span.Contains(first.Span);

    private static void Report(SourceProductionContext output, Diagnostic error) => output.ReportDiagnostic(error);

    private static Diagnostic Locate(WriteResult written, IEnumerable<ReadResult> results)
    {
        ReadResult read = results.First(result => result.Model == written.Model);
        return Failures.ErrorOf(written.Failure!, [.. read.Subjects]);
    }

    private static void AddFiles(SourceProductionContext output, WriteResult written)
    {
        foreach (SourceFile file in written.Files)
        {
            output.AddSource(file.Name, file.Text);
        }
    }
}
