using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ModelGen.Generator.Tests;

public class StaleLibraryTests
{
    private const string WithFilters = """
        public class Car
        {
            [System.CodeDom.Compiler.GeneratedCode("ModelGen", "0.1.0")]
            private static class ModelGenSupport { public static ModelGen.Noise Draws; }
        }
        """;

    [Fact]
    public void A_library_with_filters_of_another_minor_version_must_be_rebuilt()
    {
        Diagnostic error = Assert.Single(ErrorsWith(WithFilters, runtimeVersion: "0.1.0"));
        Assert.Equal("MG0020", error.Id);
        Assert.Contains("'Vehicles' has filters that ModelGen 0.1 generated", Build.Text(error));
        Assert.Contains("Rebuild it", Build.Text(error));
    }

    [Fact]
    public void A_library_that_uses_only_the_public_API_need_not() =>
        Assert.Empty(ErrorsWith("public class Tools { public ModelGen.Noise Draws; }", runtimeVersion: "0.1.0"));

    [Fact]
    public void Nor_need_one_of_another_patch_version() =>
        Assert.Empty(ErrorsWith(WithFilters, typeof(Noise).Assembly.GetName().Version!.ToString(2) + ".99"));

    private static ImmutableArray<Diagnostic> ErrorsWith(string librarySource, string runtimeVersion)
    {
        string oldRuntime = $$"""
            [assembly: System.Reflection.AssemblyVersion("{{runtimeVersion}}")]
            namespace ModelGen { public class Noise; }
            """;
        MetadataReference library = Image("Vehicles", librarySource, Image("ModelGen", oldRuntime));
        return new Build(Build.Compile("class Program;").AddReferences(library)).Errors;
    }

    private static PortableExecutableReference Image(string name, string source, params MetadataReference[] references)
    {
        var compilation = CSharpCompilation.Create(
            name,
            [CSharpSyntaxTree.ParseText(source)],
            [.. Basic.Reference.Assemblies.Net100.References.All, .. references],
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary)
        );
        using var image = new MemoryStream();
        Assert.True(compilation.Emit(image).Success);
        return MetadataReference.CreateFromImage(image.ToArray());
    }
}
