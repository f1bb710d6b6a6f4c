using System.Text.RegularExpressions;

namespace ModelGen.Generator.Printing;

/// <summary>
/// Generated code marks each library type with §. It gets its simple name, unless the user has given that name another meaning.
/// </summary>
internal static class LibraryNames
{
    private static readonly Regex Marked = new(@"§(\w+)");

    public static IReadOnlyDictionary<string, string> Namespaces { get; } =
        new (string Namespace, string Types)[]
        {
            ("System", "ArgumentException ReadOnlySpan Span"),
            ("System.CodeDom.Compiler", "GeneratedCode"),
            ("System.Numerics", "Vector"),
            (
                "System.Runtime.CompilerServices",
                "MethodImpl MethodImplOptions UnsafeAccessor UnsafeAccessorKind UnsafeAccessorType"
            ),
            ("System.Runtime.Intrinsics", "Vector512"),
            (
                "ModelGen",
                "EkfOptions FieldDescription FilterBank FilterException Gate GaussianFilter GridAxis GridFilter InformationFilter JacobianReport ModelMath Noise ParticleFilter ParticleOptions PerTrack Proposal UkfOptions UpdateResult"
            ),
            (
                "ModelGen.CompilerServices",
                "BankEngine EkfEngine GridEngine InformationEngine ParticleEngine RaoBlackwellizedEngine SquareRootEngine UkfEngine"
            ),
            (
                "ModelGen.CompilerServices",
                "Block IDensityRow IEvaluable IKernel ILinearizable JacobianCheck KernelPlan LaneMath Planned Require ScalarMath Shape Signature Tables"
            ),
        }
            .SelectMany(row => row.Types.Split(' ').Select(type => (row.Namespace, Type: type)))
            .ToDictionary(row => row.Type, row => row.Namespace);

    /// <summary>Replaces the marks, and adds the namespaces that simple names need to <paramref name="usings"/>.</summary>
    public static string Resolve(string code, Func<string, bool> isShadowed, ISet<string> usings) =>
        Marked.Replace(code, mark =>
        {
            string name = mark.Groups[1].Value;
            if (isShadowed(name))
            {
                return $"global::{Namespaces[name]}.{name}";
            }

            usings.Add(Namespaces[name]);
            return name;
        });
}
