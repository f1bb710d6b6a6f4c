namespace ModelGen.Package.Tests;

/// <summary>A test of Native AOT, which needs a linker that the SDK does not bring.</summary>
public sealed class NativeFactAttribute : FactAttribute
{
    public NativeFactAttribute() =>
        Skip =
            Environment.GetEnvironmentVariable("MODELGEN_AOT") == "1"
                ? null
                : "Set MODELGEN_AOT=1 where Native AOT's toolchain is installed.";
}
