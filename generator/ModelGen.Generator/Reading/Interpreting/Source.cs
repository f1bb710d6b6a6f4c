using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>Finds the code of members. Only this project's counts, so that an IDE and the command line agree.</summary>
internal sealed class Source(Compilation compilation, CancellationToken cancellation)
{
    private readonly Dictionary<SyntaxTree, SemanticModel> semantics = [];
    private readonly Dictionary<IMethodSymbol, IOperation?> bodies = new(SymbolEqualityComparer.Default);
    private INamedTypeSymbol[]? classes;

    /// <summary>The declaration whose parameters a body refers to.</summary>
    public static IMethodSymbol DefinitionOf(IMethodSymbol method) =>
        method.OriginalDefinition.PartialImplementationPart ?? method.OriginalDefinition;

    public bool Has(ISymbol symbol) => symbol.OriginalDefinition.ContainingAssembly.Is(compilation.Assembly);

    /// <summary>A method's body; null if it is elsewhere, or the C# compiler supplies it.</summary>
    public IOperation? BodyOf(IMethodSymbol method)
    {
        IMethodSymbol definition = DefinitionOf(method);
        if (!bodies.TryGetValue(definition, out IOperation? body))
        {
            SyntaxNode? syntax = SyntaxOf(definition);
            bool isWritten = syntax is not (null or ParameterSyntax or TypeDeclarationSyntax);
            IOperation? operation = isWritten || definition.IsPrimaryConstructor() ? OperationOf(syntax) : null;
            body = operation is IMethodBodyBaseOperation or IBlockOperation ? operation : null;
            bodies[definition] = body;
        }

        return body;
    }

    /// <summary>What a field or a property is set to where it is declared.</summary>
    public ISymbolInitializerOperation? InitializerOf(ISymbol member)
    {
        ISymbol? otherHalf = (member.OriginalDefinition as IPropertySymbol)?.PartialImplementationPart;
        EqualsValueClauseSyntax? clause = ClauseOf(member) ?? (otherHalf is null ? null : ClauseOf(otherHalf));
        return OperationOf(clause) as ISymbolInitializerOperation;
    }

    public SyntaxNode? SyntaxOf(ISymbol symbol) =>
        Has(symbol)
            ? symbol.OriginalDefinition.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax(cancellation)
            : null;

    /// <summary>Whether the C# compiler leaves out a call here, arguments and all.</summary>
    public bool Omits(IInvocationOperation call)
    {
        IMethodSymbol method = call.TargetMethod.OriginalDefinition;
        if (method is { IsPartialDefinition: true, PartialImplementationPart: null, ReturnsVoid: true })
        {
            return method.DeclaredAccessibility == Accessibility.Private && !IsLeftToGenerator(method);
        }

        string[] conditions =
        [
            .. method
                .GetAttributes()
                .Where(attribute => attribute.AttributeClass.PlainName() == "System.Diagnostics.ConditionalAttribute")
                .Select(attribute => attribute.ConstructorArguments.FirstOrDefault().Value as string ?? ""),
        ];

        // Assertions are left out of filters in every configuration, so that Debug and Release agree.
        bool isAssertion = method.ContainingType.PlainName() == "System.Diagnostics.Debug";
        return conditions.Length > 0
            && (isAssertion || !conditions.Any(name => IsDefined(name, call.Syntax.SyntaxTree)));
    }

    /// <summary>
    /// Whether a class of this project derives from a type and implements one of its interfaces anew.
    /// </summary>
    public bool Reimplements(ITypeSymbol type, INamedTypeSymbol contract)
    {
        classes ??= [.. TypesIn(compilation.Assembly.GlobalNamespace).Where(each => each.TypeKind == TypeKind.Class)];
        bool Derives(INamedTypeSymbol other) => other.Ancestry().Skip(1).Any(each => IsSameDefinition(each, type));
        bool Lists(INamedTypeSymbol listed) =>
            listed.AllInterfaces.Append(listed).Any(each => IsSameDefinition(each, contract));
        return classes.Any(other => Derives(other) && other.Interfaces.Any(Lists));
    }

    private static bool IsSameDefinition(ISymbol a, ISymbol b) => a.OriginalDefinition.Is(b.OriginalDefinition);

    private static IEnumerable<INamedTypeSymbol> TypesIn(INamespaceOrTypeSymbol scope) =>
        scope.GetMembers().OfType<INamespaceOrTypeSymbol>().SelectMany(TypesIn).Concat(scope.GetTypeMembers());

    private static bool IsDefined(string name, SyntaxTree tree)
    {
        bool isDefined = tree.Options.PreprocessorSymbolNames.Contains(name);
        foreach (SyntaxTrivia trivia in tree.GetRoot().GetLeadingTrivia())
        {
            isDefined = trivia.GetStructure() switch
            {
                DefineDirectiveTriviaSyntax { IsActive: true } on when on.Name.ValueText == name => true,
                UndefDirectiveTriviaSyntax { IsActive: true } off when off.Name.ValueText == name => false,
                _ => isDefined,
            };
        }

        return isDefined;
    }

    // A partial method that states its accessibility must get a body from somewhere.
    private bool IsLeftToGenerator(IMethodSymbol method) =>
        SyntaxOf(method) is MethodDeclarationSyntax syntax && syntax.Modifiers.Any(SyntaxKind.PrivateKeyword);

    private EqualsValueClauseSyntax? ClauseOf(ISymbol member) =>
        SyntaxOf(member) switch
        {
            VariableDeclaratorSyntax field => field.Initializer,
            PropertyDeclarationSyntax property => property.Initializer,
            _ => null,
        };

    private IOperation? OperationOf(SyntaxNode? syntax)
    {
        if (syntax is null)
        {
            return null;
        }

        if (!semantics.TryGetValue(syntax.SyntaxTree, out SemanticModel? model))
        {
            model = compilation.GetSemanticModel(syntax.SyntaxTree);
            semantics[syntax.SyntaxTree] = model;
        }

        return model.GetOperation(syntax, cancellation);
    }
}
