using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// The members whose code the C# compiler writes: automatic accessors, and a record's equality and deconstruction.
/// </summary>
internal sealed class SynthesizedMembers(Interpreter interpreter) : Part(interpreter), ILibrary
{
    public bool TryCall(Call call, out Value? result)
    {
        result = null;
        IMethodSymbol method = call.Method;
        if (method.AssociatedSymbol is IPropertySymbol property)
        {
            return TryAccessor(call, property, out result);
        }

        bool isCompilers = method.IsImplicitlyDeclared || method.SystemAttribute("CompilerGenerated") is not null;
        if (!isCompilers || !method.ContainingType.IsRecord)
        {
            return false;
        }

        if (method.Name == WellKnownMemberNames.DeconstructMethodName)
        {
            Deconstruct(call);
            return true;
        }

        result = Compare(call) is { } answer ? new Scalar(answer) : null;
        return result is not null;
    }

    private static bool IsTypedEquals(IMethodSymbol method) =>
        method is { Name: nameof(Equals), Parameters: [var other] } && other.Type.Is(method.ContainingType);

    private bool TryAccessor(Call call, IPropertySymbol property, out Value? result)
    {
        result = null;

        // In another assembly, only a struct's fields can be seen.
        bool isAutomatic = Source.Has(property)
            ? Source.BodyOf(call.Method) is null && property.BackingField() is not null
            : property.ContainingType.IsValueType && property.IsAutomatic();
        if (!isAutomatic)
        {
            return false;
        }

        Place storage = Variables.Storage(property.IsAutomatic() ? property : property.BackingField()!, call.Receiver);
        if (call.Method.MethodKind == MethodKind.PropertySet)
        {
            Store.Write(storage, Store.Read(call.Arguments[0]));
        }
        else
        {
            result = Store.Read(storage);
        }

        return true;
    }

    private void Deconstruct(Call call)
    {
        INamedTypeSymbol type = call.Method.ContainingType;
        foreach (IParameterSymbol parameter in call.Method.Parameters)
        {
            Value? value = type.Ancestry().SelectMany(each => each.GetMembers(parameter.Name)).FirstOrDefault() switch
            {
                IFieldSymbol field => Store.Read(Variables.Storage(field, call.Receiver)),
                IPropertySymbol { GetMethod: { } getter } => Calls.Make(
                    new Call(getter, call.Receiver, []) { Through = call.Through }
                ),
                _ => null,
            };
            Store.Write(call.Arguments[parameter.Ordinal], Flow.Continuing(value));
        }
    }

    private Node? Compare(Call call)
    {
        INamedTypeSymbol type = call.Method.ContainingType;
        if (IsTypedEquals(call.Method))
        {
            return Equalities.OfRecords(Store.Read(call.Receiver!), Store.Read(call.Arguments[0]), type);
        }

        if (
            call.Method.Name
            is not (WellKnownMemberNames.EqualityOperatorName or WellKnownMemberNames.InequalityOperatorName)
        )
        {
            return null;
        }

        Value left = Store.Read(call.Arguments[0]);
        Value right = Store.Read(call.Arguments[1]);
        Node? areEqual = (left, right) switch
        {
            _ when type.IsValueType => ByEquals(left, right, type),
            (_, Null) => Host.IsNull(left),
            _ => Equalities.OfRecords(left, right, type),
        };
        return areEqual is not null && call.Method.Name == WellKnownMemberNames.InequalityOperatorName
            ? !areEqual
            : areEqual;
    }

    private Node ByEquals(Value left, Value right, INamedTypeSymbol type)
    {
        IMethodSymbol equals = type.GetMembers(nameof(Equals)).OfType<IMethodSymbol>().First(IsTypedEquals);
        var call = new Call(equals, Store.NewCell(type, left), [new FixedPlace(right)]) { Through = type };
        return NodeOf(Flow.Continuing(Calls.Make(call)));
    }
}
