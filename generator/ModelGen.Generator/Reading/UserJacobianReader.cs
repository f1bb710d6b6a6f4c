using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Reading;

/// <summary>Finds the Jacobian that the user wrote for a method, and refuses other uses of its name.</summary>
internal static class UserJacobianReader
{
    /// <summary>The user's Jacobian, or null if there is none.</summary>
    public static UserJacobian? Read(Access access, IMethodSymbol method, IParameterSymbol[] inputs)
    {
        if (WrittenByUser(access, $"Check{method.Name}Jacobian") is [var check, ..])
        {
            const string Reason = "is the name of a method that is generated in the model. Rename it.";
            throw new ModelException(Rules.NameTaken, check.Place(), check.Name, Reason);
        }

        ISymbol[] written = WrittenByUser(access, $"{method.Name}Jacobian");
        if (written.Length == 0)
        {
            return null;
        }

        IParameterSymbol[] expected = [method.Parameters[0], .. inputs];
        if (written is [IMethodSymbol user] && BodyOf(user) is { } syntax && HasSignature(user, expected, access))
        {
            string[] arguments = [Template.Hole(1), .. inputs.Select(input => input.Identifier()), Template.Hole(2)];
            return new UserJacobian(Declaration(user, syntax), access.Call(user, arguments));
        }

        throw NameTaken(written[0], method, expected);
    }

    private static ISymbol[] WrittenByUser(Access access, string name) =>
        [
            .. access
                .Model.GetMembers(name)
                .Select(member => (member as IMethodSymbol)?.PartialImplementationPart ?? member)
                .Where(member => member.IsWrittenByUser()),
        ];

    // Its syntax, if it is the implementing half of a partial method whose other half is left to the generator.
    private static MethodDeclarationSyntax? BodyOf(IMethodSymbol user)
    {
        var syntax = user.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() as MethodDeclarationSyntax;
        bool hasBody = syntax is { Body: not null } or { ExpressionBody: not null };
        bool isPartial = syntax?.Modifiers.Any(SyntaxKind.PartialKeyword) == true;
        bool hasBothHalves = user.PartialDefinitionPart?.IsWrittenByUser() == true;
        return hasBody && isPartial && !hasBothHalves ? syntax : null;
    }

    private static bool HasSignature(IMethodSymbol user, IParameterSymbol[] expected, Access access) =>
        user is { ReturnsVoid: true, IsGenericMethod: false }
        && user.Parameters.Length == expected.Length + 1
        && user.Parameters.All(parameter => parameter.RefKind is not (RefKind.Ref or RefKind.Out))
        && user.Parameters.Last().Type.FullName() == "global::System.Span<double>"
        && expected.Zip(user.Parameters, (a, b) => access.AreSame(a.Type, b.Type)).All(isSame => isSame);

    private static string Declaration(IMethodSymbol user, MethodDeclarationSyntax syntax)
    {
        static string Prefix(SyntaxTokenList modifiers) => string.Concat(modifiers.Select(each => each.Text + " "));
        string Declare(IParameterSymbol parameter, ParameterSyntax written) =>
            $"{Prefix(written.Modifiers)}{parameter.Type.AnnotatedName()} {parameter.Identifier()}";
        IEnumerable<string> parameters = user.Parameters.Zip(syntax.ParameterList.Parameters, Declare);
        return $"{Prefix(syntax.Modifiers)}void {user.Name}({string.Join(", ", parameters)});";
    }

    private static ModelException NameTaken(ISymbol member, IMethodSymbol method, IParameterSymbol[] expected)
    {
        string accessibility = SyntaxFacts.GetText(method.DeclaredAccessibility);
        string parameters = string.Join(", ", expected.Select(each => $"{each.Type.ShortName()} {each.Identifier()}"));
        string reason =
            "is the name of a generated method. Rename it, or to supply its body, write only "
            + $"'{accessibility} partial void {member.Name}({parameters}, Span<double> jacobian) {{ … }}'.";
        return new ModelException(Rules.NameTaken, member.Place(), member.Name, reason);
    }
}
