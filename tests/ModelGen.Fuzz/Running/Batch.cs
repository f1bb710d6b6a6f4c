using System.Collections.Immutable;
using System.Globalization;
using System.Reflection;
using System.Runtime.Loader;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Emit;
using ModelGen.Generator;

namespace ModelGen.Fuzz.Running;

/// <summary>Generates, compiles and probes several programs as one assembly.</summary>
internal sealed partial class Batch(Request request)
{
    private static readonly CSharpParseOptions Syntax = new(LanguageVersion.CSharp14);

    // Debug code keeps the JIT from optimising methods that run only a few times.
    private static readonly CSharpCompilation Empty = CSharpCompilation.Create(
        "Programs",
        references:
        [
            .. Basic.Reference.Assemblies.Net100.References.All,
            MetadataReference.CreateFromFile(typeof(Noise).Assembly.Location),
        ],
        options: new(OutputKind.DynamicallyLinkedLibrary, warningLevel: 9999, concurrentBuild: false)
    );

    private readonly Dictionary<int, Verdict> verdicts = [];

    public Verdict[] Judge()
    {
        Compilation input = Empty.AddSyntaxTrees(
            request.Cases.Select(each => CSharpSyntaxTree.ParseText(each.Source, Syntax, $"Seed{each.Seed}.cs"))
        );

        // A lone program is usually the shrinker's, and most of those do not compile.
        if (request.Cases.Length == 1 && input.GetDiagnostics().FirstOrDefault(IsError) is { } error)
        {
            return [Describe(error, Outcome.Invalid)];
        }

        using MemoryStream image = Emit(Generate(input));
        var context = new ProgramContext();
        Assembly assembly = context.LoadFromStream(image);
        foreach (Case each in request.Cases.Where(each => !verdicts.ContainsKey(each.Seed)))
        {
            verdicts[each.Seed] = assembly.GetType($"Seed{each.Seed}.M") is { } model
                ? Probe.Run(each.Seed, model, TimeSpan.FromSeconds(request.HangSeconds))
                : new Verdict(each.Seed, Outcome.Invalid, "there is no model");
        }

        context.Unload();
        return [.. request.Cases.Select(each => verdicts[each.Seed])];
    }

    private Compilation Generate(Compilation input)
    {
        CSharpGeneratorDriver
            .Create([new ModelGenerator().AsSourceGenerator()], parseOptions: Syntax)
            .RunGeneratorsAndUpdateCompilation(input, out Compilation output, out ImmutableArray<Diagnostic> reports);
        foreach (Diagnostic report in reports)
        {
            bool isRefusal = report.Id.StartsWith("MG", StringComparison.Ordinal) && report.Id != "MG0019";
            bool isLocated = report.Location != Location.None;
            Verdict verdict = Describe(report, isRefusal && isLocated ? Outcome.Refused : Outcome.Crash);
            if (verdict.IsFailure || !verdicts.ContainsKey(verdict.Seed))
            {
                verdicts[verdict.Seed] = verdict;
            }
        }

        return output;
    }

    // Refused programs stay in at first, so that the compiler says whether they are valid.
    private MemoryStream Emit(Compilation compilation)
    {
        while (true)
        {
            var image = new MemoryStream();
            EmitResult result = compilation.Emit(image);
            foreach (Diagnostic diagnostic in result.Diagnostics)
            {
                Note(diagnostic);
            }

            if (result.Success)
            {
                image.Position = 0;
                return image;
            }

            HashSet<int> broken = [.. result.Diagnostics.Where(IsError).Select(SeedOf)];
            compilation = compilation.RemoveSyntaxTrees(
                compilation.SyntaxTrees.Where(tree => broken.Contains(SeedIn(tree.FilePath)))
            );
        }
    }

    private void Note(Diagnostic diagnostic)
    {
        bool isGenerated = diagnostic.Location.SourceTree?.FilePath.EndsWith(".g.cs", StringComparison.Ordinal) == true;
        if (isGenerated && diagnostic.Severity >= DiagnosticSeverity.Warning)
        {
            verdicts.TryAdd(SeedOf(diagnostic), Describe(diagnostic, Outcome.BadCode));
        }
        else if (IsError(diagnostic))
        {
            // Generated members can also cause errors in the user's file, which compiles without them.
            SyntaxTree source = diagnostic.Location.SourceTree!;
            bool isValid = !Empty.AddSyntaxTrees(source).GetDiagnostics().Any(IsError);
            verdicts[SeedOf(diagnostic)] = Describe(diagnostic, isValid ? Outcome.BadCode : Outcome.Invalid);
        }
    }

    private static bool IsError(Diagnostic diagnostic) => diagnostic.Severity == DiagnosticSeverity.Error;

    private Verdict Describe(Diagnostic diagnostic, Outcome outcome)
    {
        string message = diagnostic.GetMessage(CultureInfo.InvariantCulture).ReplaceLineEndings(" ");
        string general = Quoted().Replace(message, "'…'");
        Location place = diagnostic.Location;
        string? line = place.SourceTree?.GetText().Lines.GetLineFromPosition(place.SourceSpan.Start).ToString().Trim();
        string symptom = $"{diagnostic.Id} {general[..Math.Min(general.Length, 130)]}";
        return new Verdict(SeedOf(diagnostic), outcome, symptom, $"{message} At: {line}");
    }

    // A diagnostic that names no program throws, and the supervisor then sends the programs one at a time.
    private int SeedOf(Diagnostic diagnostic) =>
        SeedIn(diagnostic.Location.GetLineSpan().Path + diagnostic.GetMessage(CultureInfo.InvariantCulture));

    private int SeedIn(string text) =>
        request.Cases is [var only]
            ? only.Seed
            : int.Parse(SeedName().Match(text).Groups[1].Value, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"Seed(\d+)\.")]
    private static partial Regex SeedName();

    [GeneratedRegex(@"(?<!\w)'.*?'(?!\w)")]
    private static partial Regex Quoted();

    /// <summary>Gives the programs the same runtime as the oracles have.</summary>
    private sealed class ProgramContext() : AssemblyLoadContext(isCollectible: true)
    {
        protected override Assembly? Load(AssemblyName name) => name.Name == "ModelGen" ? typeof(Noise).Assembly : null;
    }
}
