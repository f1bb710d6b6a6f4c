using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelGen.Testing;

namespace ModelGen.Generator.Tests;

/// <summary>
/// The folders of the compiler and of the runtime use each other one way, as docs/architecture.md draws them.
/// </summary>
public class LayerTests
{
    private const string Compiler = "generator/ModelGen.Generator";
    private const string Runtime = "src/ModelGen";

    // The files at the top of a project may use all its folders.
    private const string Top = "";

    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        """;

    private static readonly string[] Stages =
    [
        "Text",
        "Diagnostics",
        "Graphs",
        "Library",
        "Models",
        "Reading",
        "Analysis",
        "Admission",
        "Members",
        "Filters",
        "Printing",
        Top,
    ];

    private static readonly string[] Layers =
    [
        "Numerics",
        "Validation",
        "Threading",
        "Lanes",
        "Geometry",
        "Modelling",
        "Contracts",
        "Derivatives",
        "Checkpoints",
        "Auditing",
        "Filtering",
        "Kalman",
        "Smoothing",
        "Checking",
        "Gaussian",
        "Modes",
        "Banks",
        "Clouds",
        "Particles",
        "Grids",
        "Timelines",
        "Tracking",
        "Fitting",
        Top,
    ];

    private static readonly Lazy<Use[]> CompilerUses = new(() => UsesIn(SourcesOf(Compiler)));

    [Fact]
    public void No_stage_of_the_compiler_uses_a_later_one() => Assert.Empty(Upward(CompilerUses.Value, Stages));

    [Fact]
    public void No_layer_of_the_runtime_uses_a_higher_one() => Assert.Empty(Upward(UsesIn(SourcesOf(Runtime)), Layers));

    [Fact]
    public void Only_reading_and_admission_know_of_Roslyn()
    {
        string[] allowed = ["Diagnostics", "Reading", "Admission", Top];
        IEnumerable<Use> uses = CompilerUses.Value.Where(use =>
            use.To is "Roslyn" or "Diagnostics" or "Reading" or "Admission"
        );
        Assert.Contains(uses, use => use.To == "Roslyn");
        Assert.DoesNotContain(uses, use => !allowed.Contains(use.From));
    }

    [Fact]
    public void Printing_knows_no_filter_mathematics() =>
        Assert.DoesNotContain(CompilerUses.Value, use =>
            use is { From: "Printing", To: "Analysis" or "Filters" or "Library" }
        );

    [Fact]
    public void An_upward_use_is_found_even_through_an_inferred_type()
    {
        Use[] uses = UsesIn([
            ("Low/A.cs", "class A { public static int Size() => new[] { 1 }.Twice(); }"),
            ("High/B.cs", "static class B { public static int Twice(this int[] all) => 2 * A.Size(); }"),
        ]);
        Assert.Equal(["Low/A.cs uses Twice of High"], Upward(uses, ["Low", "High"]));
    }

    private static string[] Upward(Use[] uses, string[] order)
    {
        Assert.All(uses, use => Assert.Contains(use.From, order));
        bool IsUpward(Use use) => Array.IndexOf(order, use.To) > Array.IndexOf(order, use.From);
        return [.. uses.Where(IsUpward).Select(use => $"{use.File} uses {use.Name} of {use.To}")];
    }

    private static IEnumerable<(string Path, string Text)> SourcesOf(string project)
    {
        string root = Path.Combine(Repository.Root, project);
        return Directory
            .EnumerateFiles(root, "*.cs", SearchOption.AllDirectories)
            .Select(file => (Path: Path.GetRelativePath(root, file).Replace('\\', '/'), Text: File.ReadAllText(file)))
            .Where(file => FolderOf(file.Path) is not ("bin" or "obj"));
    }

    private static Use[] UsesIn(IEnumerable<(string Path, string Text)> sources)
    {
        SyntaxTree[] trees = [.. sources.Select(file => CSharpSyntaxTree.ParseText(file.Text, path: file.Path))];
        Type[] roslyn = [typeof(Compilation), typeof(CSharpCompilation)];
        var compilation = CSharpCompilation.Create(
            "Layers",
            [.. trees, CSharpSyntaxTree.ParseText(ImplicitUsings)],
            [
                .. Basic.Reference.Assemblies.Net100.References.All,
                .. roslyn.Select(type => MetadataReference.CreateFromFile(type.Assembly.Location)),
            ]
        );
        return [.. trees.SelectMany(tree => UsesIn(compilation.GetSemanticModel(tree))).Distinct()];
    }

    private static IEnumerable<Use> UsesIn(SemanticModel file) =>
        from name in file.SyntaxTree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
        let info = file.GetSymbolInfo(name)
        from symbol in info.Symbol is null ? info.CandidateSymbols : [info.Symbol]
        where symbol is not INamespaceSymbol
        from home in HomesOf(symbol)
        select new Use(file.SyntaxTree.FilePath, symbol.Name, home);

    private static IEnumerable<string> HomesOf(ISymbol symbol)
    {
        if (symbol.ContainingAssembly?.Name.StartsWith("Microsoft.CodeAnalysis", StringComparison.Ordinal) == true)
        {
            return ["Roslyn"];
        }

        // A tuple's element is declared wherever its name was written.
        bool isOwn = symbol is not IFieldSymbol { ContainingType.IsTupleType: true };
        return symbol
            .Locations.Where(place => isOwn && place.IsInSource)
            .Select(place => FolderOf(place.SourceTree!.FilePath));
    }

    private static string FolderOf(string path) => path.Contains('/') ? path.Split('/')[0] : Top;

    private sealed record Use(string File, string Name, string To)
    {
        public string From => FolderOf(File);
    }
}
