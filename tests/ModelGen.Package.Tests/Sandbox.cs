using System.Diagnostics;
using ModelGen.Testing;

namespace ModelGen.Package.Tests;

[CollectionDefinition(nameof(Sandbox))]
public sealed class SharedSandbox : ICollectionFixture<Sandbox>;

/// <summary>A folder outside the checkout, with the package packed into a feed of its own.</summary>
public sealed class Sandbox : IDisposable
{
    /// <summary>For every build of the checkout's projects, so that each can reuse the others' work.</summary>
    public const string WithoutAnalyzers = "-p:RunAnalyzers=false";

    // A version that no cache can already hold.
    private readonly string version = $"0.0.0-test{DateTime.UtcNow.Ticks}";

    public Sandbox() => Pack("ModelGen");

    public string Root { get; } = Directory.CreateTempSubdirectory("modelgen-").FullName;

    public string Feed => Path.Combine(Root, "feed");

    /// <summary>Where the checkout's projects are built, so that it stays as it is.</summary>
    public string Artifacts => Path.Combine(Root, "artifacts");

    public static string Succeed(string folder, params string[] arguments)
    {
        (int exitCode, string output) = Dotnet(folder, arguments);
        Assert.True(exitCode == 0, output);
        return output;
    }

    public static (int ExitCode, string Output) Dotnet(string folder, params string[] arguments) =>
        Run("dotnet", folder, arguments);

    public static (int ExitCode, string Output) Run(string program, string folder, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // A build server that outlived the command would hold its output open.
        start.Environment["MSBUILDDISABLENODEREUSE"] = "1";
        start.Environment["DOTNET_TieredPGO"] = "0";
        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd() + errors.Result;
        process.WaitForExit();
        return (process.ExitCode, output);
    }

    /// <summary>Puts a package in the feed, unless it is there.</summary>
    public void Pack(string package)
    {
        if (!File.Exists(Path.Combine(Feed, $"{package}.{version}.nupkg")))
        {
            string[] folders = ["-o", Feed, "--artifacts-path", Artifacts];
            string[] properties = [$"-p:PackageVersion={version}", WithoutAnalyzers];
            Succeed(Repository.Root, ["pack", $"src/{package}", "-c", "Release", .. folders, .. properties]);
        }
    }

    public string Reference(string package) => $"""<PackageReference Include="{package}" Version="{version}" />""";

    /// <summary>
    /// Writes a console project that installs the package and treats warnings as errors, and returns its folder.
    /// </summary>
    public string Project(string name, string program, string properties = "", string? references = null)
    {
        string folder = Directory.CreateDirectory(Path.Combine(Root, name)).FullName;
        File.WriteAllText(Path.Combine(folder, "Program.cs"), program);
        File.WriteAllText(
            Path.Combine(folder, name + ".csproj"),
            $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <Nullable>enable</Nullable>
                <InvariantGlobalization>true</InvariantGlobalization>
                <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
                <RestoreAdditionalProjectSources>{Feed}</RestoreAdditionalProjectSources>
                <RestorePackagesPath>{Path.Combine(Root, "packages")}</RestorePackagesPath>
                {properties}
              </PropertyGroup>
              <ItemGroup>
                {references ?? Reference("ModelGen")}
              </ItemGroup>
            </Project>
            """
        );
        return folder;
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
