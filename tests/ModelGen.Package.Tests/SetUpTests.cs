using ModelGen.Testing;

namespace ModelGen.Package.Tests;

/// <summary>Projects that are set up otherwise than the quickstart.</summary>
[Collection(nameof(Sandbox))]
public class SetUpTests(Sandbox sandbox)
{
    private static readonly string Quickstart = Repository.Read("samples/Quickstart/Program.cs");

    [Theory]
    [InlineData("net8.0", "ModelGen")]
    [InlineData("net9.0", "ModelGen.Plots")]
    [InlineData("net472", "ModelGen ModelGen.Plots")]
    [InlineData("net10.0;netstandard2.0", "ModelGen")]
    public void Too_old_a_framework_is_one_clear_error(string frameworks, string packages)
    {
        string old = frameworks.Split(';')[^1];
        Array.ForEach(packages.Split(), sandbox.Pack);

        // The error comes before the compiler, so the old frameworks' own packages need not be fetched.
        string folder = sandbox.Project(
            $"For-{old}",
            Quickstart,
            $"<TargetFramework /><TargetFrameworks>{frameworks}</TargetFrameworks><UseAppHost>false</UseAppHost>"
                + "<DisableImplicitFrameworkReferences Condition=\"'$(TargetFramework)' != 'net10.0'\">true"
                + "</DisableImplicitFrameworkReferences>"
                + "<AutomaticallyUseReferenceAssemblyPackages>false</AutomaticallyUseReferenceAssemblyPackages>",
            string.Concat(packages.Split().Select(sandbox.Reference))
        );

        string output = Sandbox.Dotnet(folder, "build").Output;
        Assert.Contains($"error MG0002: ModelGen needs .NET 10 or later, but this project targets {old}.", output);
        Assert.Contains(" 1 Error(s)", output);
    }

    [NativeFact]
    public void The_tutorials_project_references_publish_with_native_aot() => Publish("Ahead", "-p:PublishAot=true");

    [Fact]
    public void The_tutorials_project_references_publish_as_a_single_file() =>
        Publish("Single", "-p:PublishSingleFile=true", "-p:SelfContained=false");

    private void Publish(string name, params string[] options)
    {
        string group = Repository.Read("docs/tutorial.md").Split("<ItemGroup>")[1].Split("</ItemGroup>")[0];
        string references = group.Replace("../ModelGen/", Repository.Root + "/");
        string folder = sandbox.Project(name, Quickstart, references: references);
        string[] folders = ["-o", "published", "--artifacts-path", sandbox.Artifacts];
        string[] publish = ["publish", "--use-current-runtime", Sandbox.WithoutAnalyzers];
        string output = Sandbox.Succeed(folder, [.. publish, .. folders, .. options]);

        Assert.DoesNotContain("warning", output);
        Assert.StartsWith("x = 10.91 ± 0.29", Sandbox.Run(Path.Combine(folder, "published", name), folder).Output);
    }
}
