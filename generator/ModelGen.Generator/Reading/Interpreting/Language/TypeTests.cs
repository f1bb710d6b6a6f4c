using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// Tests of a value's type. What the method has made has a known one, and anything else is asked at run time.
/// </summary>
internal sealed class TypeTests(Interpreter interpreter) : Part(interpreter)
{
    /// <summary>A value as another type, if it is not null and is one.</summary>
    public Optional Narrow(Operand subject, ITypeSymbol type)
    {
        Node isNotNull = !Host.IsNull(subject.Value);
        Operand content = Conversions.ContentOf(subject);
        if (IsA(content.Type, type))
        {
            return new Optional(isNotNull, Conversions.Convert(content.Value, content.Type, type));
        }

        return content.Type.IsValueType
            ? Never(type)
            : (Optional)Store.Select(Store.OptionsOf(subject.Value), each => Narrow(each, type));
    }

    /// <summary>A cast down from a reference, or out of a box.</summary>
    public Value Cast(Operand subject, ITypeSymbol type)
    {
        // The runtime lets an enum and its integer come out of each other's boxes, which a test of type does not.
        if (type.NullableContent().IsWhole() || type.NullableContent().IsWide())
        {
            bool IsSameType(Option<Reference> option) =>
                option.Item is Null || (option.Item is Box box && box.Type.Is(type.NullableContent()));
            if (!Store.OptionsOf(subject.Value).All(IsSameType))
            {
                return Operators.AtRunTime(isChecked: false, code => $"({type.FullName()})({code[0]})", type, subject);
            }
        }

        Optional narrowed = Narrow(subject, type.NullableContent());
        Node mayPass = type.IsValueType && !type.IsNullable() ? Graph.False : Host.IsNull(subject.Value);
        Faults.FailIf(!narrowed.HasValue & !mayPass, $"has a value of another type in the cast '{Cursor.Excerpt}'");
        return type.IsNullable() ? narrowed : narrowed.Content;
    }

    private bool IsA(ITypeSymbol known, ITypeSymbol type) =>
        Access.Compilation.ClassifyConversion(known, type)
            is { IsIdentity: true }
                or { IsImplicit: true, IsReference: true }
                or { IsImplicit: true, IsBoxing: true };

    private Optional Never(ITypeSymbol type) => new(Graph.False, Store.DefaultOf(type));

    private Optional Narrow(Reference reference, ITypeSymbol type) =>
        reference switch
        {
            Null => Never(type),
            Box box when IsA(box.Type, type) => new Optional(
                Graph.True,
                type.IsValueType ? Store.Read(box.Content) : box
            ),
            Allocation made when IsA(made.Type, type) => new Optional(Graph.True, made),
            Box or LocalObject => Never(type),
            Opaque existing when IsA(existing.Type, type) => new Optional(!Host.IsNull(existing), existing),
            Opaque existing => AtRunTime(existing, type),
            _ => throw Cursor.Unsupported(
                $"a test of the type in '{Cursor.Excerpt}'",
                "Keep the value in a variable of its own type"
            ),
        };

    private Optional AtRunTime(Opaque subject, ITypeSymbol type)
    {
        if (type.IsTupleType || !Access.CanName(type))
        {
            throw Cursor.Unreachable(type);
        }

        string name = type.FullName();
        Node isOne = NodeOf(Host.Run($"((object){{1}} is {name})", Boolean, subject.Node));
        return new Optional(
            isOne,
            Host.Run($"((object){{1}} is {name} ? ({name})(object){{1}} : default({name}))", type, subject.Node)
        );
    }
}
