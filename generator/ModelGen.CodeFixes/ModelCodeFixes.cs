using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Formatting;
using Microsoft.CodeAnalysis.Simplification;
using ModelGen.Generator.Diagnostics;
using static Microsoft.CodeAnalysis.CSharp.SyntaxFactory;

namespace ModelGen.CodeFixes;

/// <summary>
/// The mends that are mechanical. Whatever needs the model's mathematics comes ready in the diagnostic's properties.
/// </summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
public sealed class ModelCodeFixes : CodeFixProvider
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } =
    ["MG0001", "MG0004", "MG0012", "MG0013", "MG0016"];

    /// <summary>None: two warnings in one method would each insert the same stub.</summary>
    public override FixAllProvider? GetFixAllProvider() => null;

    /// <inheritdoc/>
    public override Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        foreach (Diagnostic diagnostic in context.Diagnostics)
        {
            if (diagnostic.Id == "MG0001")
            {
                Offer<TypeDeclarationSyntax>(context, diagnostic, diagnostic.Location, "Make it partial", type =>
                    [MakePartial(type)]
                );
            }
            else if (diagnostic.Id == "MG0004")
            {
                Offer<MethodDeclarationSyntax>(
                    context,
                    diagnostic,
                    diagnostic.Location,
                    "Add a Noise parameter",
                    method => [AddNoise(method)]
                );
            }
            else if (diagnostic.Properties.TryGetValue(FixKeys.Filters, out string? filters))
            {
                ExpressionSyntax argument = ParseExpression(filters!.Replace("Filters.", "global::ModelGen.Filters."))
                    .WithAdditionalAnnotations(Simplifier.Annotation);
                Offer<AttributeSyntax>(
                    context,
                    diagnostic,
                    diagnostic.AdditionalLocations[0],
                    $"Generate {filters}",
                    attribute =>
                        [
                            attribute.WithArgumentList(
                                AttributeArgumentList(
                                    SeparatedList(
                                        (
                                            attribute.ArgumentList?.Arguments.Where(each => each.NameEquals is not null)
                                            ?? []
                                        ).Prepend(AttributeArgument(argument))
                                    )
                                )
                            ),
                        ]
                );
            }
            else if (diagnostic.Properties.TryGetValue(FixKeys.Member, out string? stub))
            {
                Offer<MethodDeclarationSyntax>(
                    context,
                    diagnostic,
                    diagnostic.AdditionalLocations[0],
                    "Write the Jacobian, starting from the derived one",
                    method =>
                        [
                            method,
                            ParseMemberDeclaration("\n" + stub)!
                                .WithAdditionalAnnotations(Formatter.Annotation, Simplifier.Annotation),
                        ]
                );
            }
        }

        return Task.CompletedTask;
    }

    private static void Offer<TNode>(
        CodeFixContext context,
        Diagnostic diagnostic,
        Location location,
        string title,
        Func<TNode, SyntaxNode[]> replace
    )
        where TNode : SyntaxNode
    {
        Solution solution = context.Document.Project.Solution;
        Document document = solution.GetDocument(location.SourceTree) ?? context.Document;
        context.RegisterCodeFix(CodeAction.Create(title, Apply, diagnostic.Id), diagnostic);

        async Task<Solution> Apply(CancellationToken cancellation)
        {
            SyntaxNode? root = await document.GetSyntaxRootAsync(cancellation).ConfigureAwait(false);
            TNode? node = root?.FindToken(location.SourceSpan.Start).Parent?.FirstAncestorOrSelf<TNode>();
            return node is null
                ? solution
                : solution.WithDocumentSyntaxRoot(document.Id, root!.ReplaceNode(node, replace(node)));
        }
    }

    // The keyword hands over its leading trivia, in case it was the first token.
    private static TypeDeclarationSyntax MakePartial(TypeDeclarationSyntax type) =>
        type.WithKeyword(type.Keyword.WithLeadingTrivia())
            .AddModifiers(Token(type.Keyword.LeadingTrivia, SyntaxKind.PartialKeyword, TriviaList(Space)));

    // It goes before any optional or params parameter, which must stay last.
    private static MethodDeclarationSyntax AddNoise(MethodDeclarationSyntax method)
    {
        SeparatedSyntaxList<ParameterSyntax> parameters = method.ParameterList.Parameters;
        string name = method
            .DescendantTokens()
            .Any(token => token.ValueText == "noise" && token.Parent is ParameterSyntax or VariableDeclaratorSyntax)
            ? "draws"
            : "noise";
        ParameterSyntax noise = Parameter(Identifier(name))
            .WithType(ParseTypeName("global::ModelGen.Noise").WithAdditionalAnnotations(Simplifier.Annotation));
        int place = parameters
            .TakeWhile(parameter => parameter.Default is null && !parameter.Modifiers.Any(SyntaxKind.ParamsKeyword))
            .Count();
        return method.WithParameterList(
            method
                .ParameterList.WithParameters(parameters.Insert(place, noise))
                .WithAdditionalAnnotations(Formatter.Annotation)
        );
    }
}
