using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ModelGen.Generator.Reading;

/// <summary>
/// Finds which field an <c>[Angle]</c> or <c>[Bounds]</c> means, when it is on a property or a constructor's parameter.
/// </summary>
internal static class FieldMarks
{
    /// <summary>The attribute of that name which marks a field, if any does.</summary>
    public static AttributeData? Find(IFieldSymbol field, string name)
    {
        INamedTypeSymbol type = field.ContainingType;
        IEnumerable<ISymbol> parameters = type.InstanceConstructors.SelectMany(constructor => constructor.Parameters);
        IEnumerable<ISymbol> symbols = parameters.Concat(type.GetMembers().OfType<IPropertySymbol>());
        bool MarksField(ISymbol symbol) => symbol.Attribute(name) is not null && FieldFor(symbol, type).Is(field);
        return field.Attribute(name) ?? symbols.FirstOrDefault(MarksField)?.Attribute(name);
    }

    // Each marks one field: the one that its code names, or else its only namesake.
    private static IFieldSymbol? FieldFor(ISymbol marked, INamedTypeSymbol type)
    {
        IFieldSymbol[] fields = [.. type.GetMembers().OfType<IFieldSymbol>().Where(field => !field.IsStatic)];
        IFieldSymbol? Exactly(string? name) => Array.Find(fields, field => field.WrittenName() == name);
        string? named = marked is IParameterSymbol parameter ? AssignedFrom(parameter) : ReturnedBy(marked);
        bool IsNamesake(IFieldSymbol field) =>
            string.Equals(field.WrittenName().TrimStart('_'), marked.Name, StringComparison.OrdinalIgnoreCase);
        return Exactly(named)
            ?? Exactly(marked.Name)
            ?? (Array.FindAll(fields, IsNamesake) is [var only] ? only : null);
    }

    private static SyntaxNode? SyntaxOf(ISymbol symbol) =>
        symbol.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax();

    private static string? NameIn(ExpressionSyntax? expression) =>
        expression switch
        {
            IdentifierNameSyntax name => name.Identifier.ValueText,
            MemberAccessExpressionSyntax { Expression: ThisExpressionSyntax } member => member
                .Name
                .Identifier
                .ValueText,
            _ => null,
        };

    private static string? ReturnedBy(ISymbol property)
    {
        IEnumerable<SyntaxNode> code = SyntaxOf(((IPropertySymbol)property).GetMethod ?? property)
            ?.DescendantNodesAndSelf()
            ?? [];
        return code.Select(node =>
                NameIn((node as ArrowExpressionClauseSyntax)?.Expression ?? (node as ReturnStatementSyntax)?.Expression)
            )
            .FirstOrDefault(name => name is not null);
    }

    private static string? AssignedFrom(IParameterSymbol parameter)
    {
        bool IsIt(ExpressionSyntax? value) =>
            value is IdentifierNameSyntax name && name.Identifier.ValueText == parameter.Name;
        string? TargetOf(SyntaxNode node) =>
            node switch
            {
                AssignmentExpressionSyntax assignment when IsIt(assignment.Right) => NameIn(assignment.Left),
                AssignmentExpressionSyntax
                {
                    Left: TupleExpressionSyntax targets,
                    Right: TupleExpressionSyntax values
                } => NameIn(
                    targets
                        .Arguments.ElementAtOrDefault(values.Arguments.IndexOf(each => IsIt(each.Expression)))
                        ?.Expression
                ),
                PropertyDeclarationSyntax property when IsIt(property.Initializer?.Value) => property
                    .Identifier
                    .ValueText,
                VariableDeclaratorSyntax variable when IsIt(variable.Initializer?.Value) => variable
                    .Identifier
                    .ValueText,
                _ => null,
            };

        // A record's parameter is its property, whatever else is made from it.
        IEnumerable<SyntaxNode> code = SyntaxOf(parameter.ContainingSymbol) switch
        {
            ConstructorDeclarationSyntax constructor => constructor.DescendantNodes(),
            StructDeclarationSyntax primary => primary.DescendantNodes(node =>
                node is not (BaseMethodDeclarationSyntax or AccessorListSyntax)
            ),
            _ => [],
        };
        return code.Select(TargetOf).FirstOrDefault(name => name is not null);
    }
}
