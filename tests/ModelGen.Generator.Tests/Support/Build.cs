using System.Collections.Immutable;
using System.Globalization;
using System.Reflection;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;

namespace ModelGen.Generator.Tests;

/// <summary>Source put through the generator and the analyzer, as a strict project would.</summary>
internal sealed class Build
{
    public const string Usings =
        "using System; using System.Collections.Generic; using System.Linq; "
        + "using System.Runtime.CompilerServices; using ModelGen;\n";

    private static readonly CSharpParseOptions Syntax = new(LanguageVersion.CSharp14, DocumentationMode.Parse);

    public Build(params string[] sources)
        : this(Compile(sources)) { }

    public Build(Compilation input)
    {
        Driver = NewDriver()
            .RunGeneratorsAndUpdateCompilation(input, out Compilation output, out ImmutableArray<Diagnostic> errors);
        (Output, Errors) = (output, errors);
        Assert.All(Driver.GetRunResult().Results, result => Assert.Null(result.Exception));
    }

    public static ImmutableArray<MetadataReference> References { get; } =
    [
        .. Basic.Reference.Assemblies.Net100.References.All,
        MetadataReference.CreateFromFile(typeof(Noise).Assembly.Location),
    ];

    public GeneratorDriver Driver { get; }

    public Compilation Output { get; }

    public ImmutableArray<Diagnostic> Errors { get; }

    public ImmutableArray<Diagnostic> Advice =>
        Output.WithAnalyzers([new ModelAnalyzer()]).GetAnalyzerDiagnosticsAsync().GetAwaiter().GetResult();

    public string Generated => string.Concat(Driver.GetRunResult().GeneratedTrees);

    public static GeneratorDriver NewDriver() =>
        CSharpGeneratorDriver.Create(
            [new ModelGenerator().AsSourceGenerator()],
            parseOptions: Syntax,
            driverOptions: new(default, trackIncrementalGeneratorSteps: true)
        );

    public static SyntaxTree Parse(string source, int number = 0) =>
        CSharpSyntaxTree.ParseText(Usings + source, Syntax, $"Source{number}.cs");

    public static CSharpCompilation Compile(params string[] sources) =>
        CSharpCompilation.Create(
            "Models" + Guid.NewGuid().ToString("N"),
            sources.Select(Parse),
            References,
            new CSharpCompilationOptions(
                OutputKind.DynamicallyLinkedLibrary,
                nullableContextOptions: NullableContextOptions.Enable,
                warningLevel: 9999
            )
        );

    public static string Text(Diagnostic diagnostic) => diagnostic.GetMessage(CultureInfo.InvariantCulture);

    public static string SourceAt(Diagnostic diagnostic) =>
        diagnostic.Location.SourceTree!.GetText().ToString(diagnostic.Location.SourceSpan);

    /// <summary>Compiles to an image. Generated code must draw no warning.</summary>
    public byte[] Emit()
    {
        Assert.True(Errors.IsEmpty, string.Join("\n", Errors));
        using var image = new MemoryStream();
        IEnumerable<string> faults = Output
            .Emit(image)
            .Diagnostics.Where(each =>
                each.Severity == DiagnosticSeverity.Error
                || (
                    each.Severity == DiagnosticSeverity.Warning
                    && each.Location.SourceTree?.FilePath.EndsWith(".g.cs", StringComparison.Ordinal) == true
                )
            )
            .Select(each => $"{each.Id} {Text(each)}\n    {LineAt(each.Location)}");
        Assert.True(!faults.Any(), string.Join("\n", faults.Take(5)));
        return image.ToArray();
    }

    /// <summary>
    /// Calls the static method <c>Run</c> of each class called <c>Probe</c>, and joins what they return.
    /// </summary>
    public string Run(params byte[][] libraries)
    {
        var context = new AssemblyLoadContext(null, isCollectible: true);
        Array.ForEach(libraries, library => context.LoadFromStream(new MemoryStream(library)));
        Type[] probes =
        [
            .. context.LoadFromStream(new MemoryStream(Emit())).GetTypes().Where(type => type.Name == "Probe"),
        ];
        Assert.NotEmpty(probes);
        string result = string.Concat(
            probes.Select(probe =>
                Convert.ToString(
                    probe.GetMethod("Run")!.Invoke(null, BindingFlags.DoNotWrapExceptions, null, null, null),
                    CultureInfo.InvariantCulture
                )
            )
        );
        context.Unload();
        return result;
    }

    private static string? LineAt(Location location) =>
        location.SourceTree?.GetText().Lines.GetLineFromPosition(location.SourceSpan.Start).ToString().Trim();
}
