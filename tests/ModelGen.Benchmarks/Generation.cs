extern alias compiler;

using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ModelGen.Benchmarks;

/// <summary>
/// The time that the generator takes for a model, from parsed source to parsed output. The check is the output's
/// length.
/// </summary>
internal static class Generation
{
    public static IEnumerable<Workload> Workloads =>
        [
            new("generate-robot", 1, () => Generate(Source("Robot.cs"))),
            new("generate-dense15", 1, () =>
                Generate(Source("Dense30.cs").Replace("States = 30", "States = 15", StringComparison.Ordinal))
            ),
            new("generate-dense30", 1, () => Generate(Source("Dense30.cs"))),
            new("generate-dense60", 1, () =>
                Generate(Source("Dense30.cs").Replace("States = 30", "States = 60", StringComparison.Ordinal))
            ),
        ];

    private static string Source(string name)
    {
        using var reader = new StreamReader(typeof(Generation).Assembly.GetManifestResourceStream(name)!);
        return "using System; using ModelGen;\n"
            + reader
                .ReadToEnd()
                .Split("internal static class")[0]
                .Replace("using ModelGen.Plots;", "", StringComparison.Ordinal);
    }

    private static Func<double> Generate(string source)
    {
        CSharpCompilation empty = CSharpCompilation.Create(
            "Models",
            [],
            [
                .. Basic.Reference.Assemblies.Net100.References.All,
                MetadataReference.CreateFromFile(typeof(Noise).Assembly.Location),
            ]
        );
        return () =>
            CSharpGeneratorDriver
                .Create(new compiler::ModelGen.Generator.ModelGenerator())
                .RunGenerators(empty.AddSyntaxTrees(CSharpSyntaxTree.ParseText(source)))
                .GetRunResult()
                .GeneratedTrees.Sum(tree => tree.Length);
    }
}
