using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Filters;
using ModelGen.Generator.Graphs;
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
            static (target, cancellation) =>
                ModelReader.IsFirstAttribute(target)
                    ? ModelReader.Read(
                        (INamedTypeSymbol)target.TargetSymbol,
                        target.SemanticModel.Compilation,
                        withAdvice: false,
                        cancellation
                    )
                    : new ReadResult(null, [])
        );

        context.RegisterSourceOutput(
            results.SelectMany(static (result, _) => result.Diagnostics),
            static (output, error) => output.ReportDiagnostic(error)
        );
        context.RegisterSourceOutput(
            results
                .Select(static (result, _) => result.Model)
                .Where(static model => model is not null)
                .WithTrackingName("Models"),
            Write!
        );
    }

    private static void Write(SourceProductionContext output, ModelSpec model)
    {
        string name = model.Declaration.TypeName.Replace("global::", "");
        try
        {
            foreach (SourceFile file in Units.Write(model))
            {
                output.CancellationToken.ThrowIfCancellationRequested();
                output.AddSource(file.Name, file.Text);
            }
        }
        catch (GraphTooLargeException)
        {
            output.ReportDiagnostic(Diagnostic.Create(Rules.TooLarge, Location.None, name, Limits.DerivedTooLarge));
        }
        catch (Exception exception) when (exception is not OperationCanceledException)
        {
            output.ReportDiagnostic(
                Diagnostic.Create(Rules.InternalError, Location.None, name, ModelReader.Describe(exception))
            );
        }
    }
}
