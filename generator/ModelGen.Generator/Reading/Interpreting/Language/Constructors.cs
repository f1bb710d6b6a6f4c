using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// Runs constructors in C#'s order: the fields' initialisers, the base class's constructor, and then the body.
/// </summary>
internal sealed class Constructors(Interpreter interpreter) : Part(interpreter)
{
    public Value Construct(Call call)
    {
        INamedTypeSymbol type = call.Method.ContainingType;
        if (type.IsValueType && IsDefault(call.Method))
        {
            return Store.DefaultOf(type);
        }

        if (type.IsValueType && (!Source.Has(type) || Access.LayoutOf(type) is null))
        {
            return Flow.Continuing(Calls.InLibraryOrOpaque(call));
        }

        Cell made = Store.NewCell(type, type.IsValueType ? Store.DefaultOf(type) : Allocate(type));
        Run(call with { Receiver = made });
        return Store.Take(made);
    }

    public void Run(Call call)
    {
        IMethodSymbol constructor = call.Method;
        INamedTypeSymbol type = constructor.ContainingType;
        if (type.SpecialType == SpecialType.System_Object || (type.IsValueType && IsDefault(constructor)))
        {
            return;
        }

        var body = Source.BodyOf(constructor) as IConstructorBodyOperation;
        if (body is null && !constructor.IsPrimaryConstructor() && !IsDefault(constructor))
        {
            throw Cursor.Unsupported($"a record's copy constructor in '{Cursor.Excerpt}'", "Use 'with'");
        }

        IMethodSymbol? chained = ChainedFrom(body);
        bool isLeftToChained =
            chained is not null && chained.ContainingType.Is(type.OriginalDefinition) && !IsDefault(chained);
        bool copies =
            type is { IsRecord: true, IsValueType: false }
            && constructor.Parameters is [var only]
            && only.Type.Is(type);
        Calls.Inline(call, body, prologue: () =>
        {
            if (!isLeftToChained && !(copies && !constructor.IsPrimaryConstructor()))
            {
                InitializeFields(call);
            }

            if (chained is null && !type.IsValueType)
            {
                Run(new Call(ParameterlessConstructorOf(type.BaseType!), call.Receiver, []));
            }
        });
    }

    private static bool IsDefault(IMethodSymbol constructor) =>
        constructor is { IsImplicitlyDeclared: true, Parameters.IsEmpty: true };

    private static IEnumerable<IFieldSymbol> FieldsOf(INamedTypeSymbol type) =>
        type.GetMembers().OfType<IFieldSymbol>().Where(field => !field.IsStatic);

    private static IMethodSymbol? ChainedFrom(IConstructorBodyOperation? body) =>
        body?.Initializer switch
        {
            IExpressionStatementOperation { Operation: IInvocationOperation call } => call.TargetMethod,
            IInvocationOperation call => call.TargetMethod,
            _ => null,
        };

    private IMethodSymbol ParameterlessConstructorOf(INamedTypeSymbol type) =>
        type.InstanceConstructors.FirstOrDefault(each => each.Parameters.IsEmpty)
        ?? throw Cursor.Unsupported(
            $"an implicit call of a constructor of '{type.ShortName()}' with optional parameters",
            "Write the call out with base(…)"
        );

    private LocalObject Allocate(INamedTypeSymbol type)
    {
        INamedTypeSymbol[] classes =
        [
            .. type.Ancestry().Where(each => each.SpecialType != SpecialType.System_Object).Reverse(),
        ];
        if (!classes.All(Source.Has))
        {
            throw Cursor.Unsupported(
                $"'new {type.ShortName()}', an object on the heap",
                "Use a local array or a type of this project, or keep one in a field of the model"
            );
        }

        IFieldSymbol[] fields = [.. classes.SelectMany(FieldsOf)];
        Cell[] cells =
        [
            .. fields.Select(field => Store.NewCell(field.Type, Store.DefaultOf(field.Type), field.WrittenName())),
        ];
        return new LocalObject(type, fields, cells, Store.TakeSerial());
    }

    private void InitializeFields(Call call)
    {
        IMethodSymbol definition = call.Method.OriginalDefinition;
        IFieldSymbol[] fields = [.. FieldsOf(call.Method.ContainingType)];
        IEnumerable<IParameterSymbol> primary = definition.IsPrimaryConstructor() ? definition.Parameters : [];

        // A parameter that a member uses is a field, even to the initialisers.
        foreach (IParameterSymbol parameter in primary)
        {
            if (Array.Find(fields, field => field.Name == Layout.KeyOf(parameter)) is { } field)
            {
                Place captured = Variables.Storage(field, call.Receiver);
                Store.Write(captured, Store.Read(Scopes.PlaceOf(parameter)!));
                Scopes.Alias(parameter, captured);
            }
        }

        foreach (IFieldSymbol field in fields)
        {
            if (InitialValueOf(field.AssociatedSymbol ?? field, primary) is { } value)
            {
                Store.Write(Variables.Storage(field, call.Receiver), value);
            }
        }
    }

    private Value? InitialValueOf(ISymbol member, IEnumerable<IParameterSymbol> primary)
    {
        if (member is IPropertySymbol && Source.SyntaxOf(member) is ParameterSyntax)
        {
            IParameterSymbol? positional = primary.FirstOrDefault(parameter => parameter.Name == member.Name);
            return positional is null ? null : Store.Read(Scopes.PlaceOf(positional)!);
        }

        if (Source.InitializerOf(member) is not { } initializer)
        {
            return null;
        }

        using Scopes.Exit exit = Scopes.Enter(initializer.Locals);
        return Evaluate(initializer.Value);
    }
}
