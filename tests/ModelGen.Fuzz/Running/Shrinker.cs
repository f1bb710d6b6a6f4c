using System.Diagnostics;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ModelGen.Fuzz.Running;

/// <summary>Makes a failing program smaller for as long as it fails with the same symptom.</summary>
internal sealed class Shrinker(Supervisor supervisor, string source, Verdict verdict, TimeSpan limit)
{
    // The program is already known to hang, and each candidate that still does costs this long.
    private const double HangSeconds = 0.7;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly HashSet<string> tried = [];
    private SyntaxNode root = SyntaxFactory.ParseCompilationUnit(source);

    public Verdict Verdict { get; private set; } = verdict;

    public static string Format(string source) =>
        SyntaxFactory.ParseCompilationUnit(source).NormalizeWhitespace(eol: "\n").ToFullString() + "\n";

    public string Shrink()
    {
        int before;
        do
        {
            before = root.FullSpan.Length;
            Sweep(node => node is StatementSyntax or MemberDeclarationSyntax or BaseListSyntax);
            Sweep(node => node is ExpressionSyntax and not (TypeSyntax or LiteralExpressionSyntax));
        } while (root.FullSpan.Length < before && clock.Elapsed < limit);

        return root.ToFullString();
    }

    // From the end backwards, so that uses go before what they use, and each whole before its parts.
    private void Sweep(Func<SyntaxNode, bool> isTarget)
    {
        SyntaxNode[] Targets() => [.. root.DescendantNodes().Where(isTarget).OrderByDescending(node => node.Span.End)];

        SyntaxNode[] targets = Targets();
        int index = 0;
        while (index < targets.Length && clock.Elapsed < limit)
        {
            SyntaxNode target = targets[index];
            if (Replacements(target).Any(replacement => TryReplace(target, replacement)))
            {
                targets = Targets();
            }
            else
            {
                index++;
            }
        }
    }

    private static IEnumerable<string> Replacements(SyntaxNode node)
    {
        IEnumerable<SyntaxNode> Nearest<T>() =>
            node.DescendantNodes(inner => inner == node || inner is not T).Where(inner => inner is T);

        return node switch
        {
            BaseNamespaceDeclarationSyntax => [],
            MemberDeclarationSyntax member when IsAnnotated(member) => [],
            BlockSyntax { Parent: not BlockSyntax } => [],
            StatementSyntax => ["", .. Nearest<StatementSyntax>().Select(inner => inner.ToString())],
            ParenthesizedExpressionSyntax { Expression: not (IdentifierNameSyntax or LiteralExpressionSyntax) } => [],
            ExpressionSyntax =>
            [
                .. Nearest<ExpressionSyntax>().Select(inner => inner.ToString()).Prepend("1"),
                "0.5",
                "true",
                "false",
            ],
            _ => [""],
        };
    }

    // The model and its annotated methods must stay.
    private static bool IsAnnotated(MemberDeclarationSyntax member) =>
        member is not BasePropertyDeclarationSyntax && member.AttributeLists.Count > 0;

    private bool TryReplace(SyntaxNode node, string replacement)
    {
        string text = root.ToFullString();
        string candidate = text[..node.Span.Start] + replacement + text[node.Span.End..];
        bool isInAttribute = node.Ancestors().Any(ancestor => ancestor is AttributeSyntax);
        if (isInAttribute || candidate.Length >= text.Length || !tried.Add(candidate))
        {
            return false;
        }

        SyntaxNode parsed = SyntaxFactory.ParseCompilationUnit(candidate);
        if (parsed.ContainsDiagnostics || LeavesDanglingName(node, parsed))
        {
            return false;
        }

        Verdict result = supervisor.Judge([new Case(Verdict.Seed, candidate)], HangSeconds)[0];
        if (result.Outcome != Verdict.Outcome || result.Symptom != Verdict.Symptom)
        {
            return false;
        }

        root = parsed;
        Verdict = result;
        return true;
    }

    // Saves compiling a program that has lost a type or a local which it still uses.
    private static bool LeavesDanglingName(SyntaxNode removed, SyntaxNode rest)
    {
        string? name = removed switch
        {
            BaseTypeDeclarationSyntax type => type.Identifier.Text,
            LocalDeclarationStatementSyntax local => local.Declaration.Variables[0].Identifier.Text,
            _ => null,
        };
        return name is not null && rest.DescendantTokens().Any(token => token.Text == name);
    }
}
