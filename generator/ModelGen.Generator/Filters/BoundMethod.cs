using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// A ref struct that holds the model and a method's inputs, so that the runtime can call back with only the state.
/// </summary>
internal sealed class BoundMethod(Support support, MethodSpec method)
{
    /// <summary>Starts the body of one of its methods.</summary>
    public (Routine Body, Variable Model) NewBody()
    {
        (Routine body, Variable[] fields) = NewScope();

        // The parts of a long body can capture locals, but not a ref struct's fields.
        body.Add(fields.Select(field => new Declare(field, Expression.This.Dot(field.Name))));
        body.Bind(Op.Model, _ => fields[0]);
        return (body, fields[0]);
    }

    /// <summary>
    /// The struct. Each of its methods implements an interface explicitly, so that no input's name can clash.
    /// </summary>
    public TypeDeclaration Declare(string name, params Method[] methods)
    {
        Variable[] fields = NewScope().Fields;
        Field Hold(Variable field) =>
            new(FieldForm.ReadOnly, field.Name, field.Type, field) { Access = Accesses.Private };
        return new TypeDeclaration(TypeForm.ReadOnlyRefStruct, name, [.. fields.Select(Hold), .. methods])
        {
            Parameters = [.. fields],
            Bases = [.. methods.Select(each => each.Interface!).Distinct()],
        };
    }

    /// <summary>The same struct, with the method by which another thread gets a copy of it.</summary>
    public TypeDeclaration DeclareShareable(string name, params Method[] methods)
    {
        (Routine body, Variable[] fields) = NewScope();
        Variable handoff = body.Span("handoff", Types.Library("Handoff"));
        Statement Share(Variable field)
        {
            var reference = new Filled("ref {0}", Expression.This.Dot(field.Name));
            return new Evaluate(handoff.Call(field.IsRefLike ? "ShareRefStruct" : "Share", reference));
        }

        body.Add(fields.Select(Share));
        var share = new Method("Share", Types.Void, new Parameter(handoff, Passing: Passing.Ref))
        {
            Interface = Types.Library("IShareable"),
            Body = body,
        };

        TypeDeclaration plain = Declare(name, methods);
        IEnumerable<Member> members = plain.Members.Select(member =>
            member is Field field ? field with { Form = FieldForm.Mutable } : member
        );
        return plain with { Form = TypeForm.RefStruct, Members = [.. members, share] };
    }

    /// <summary>Starts a body that reads neither the model nor an input.</summary>
    public (Routine Body, Variable[] Fields) NewScope()
    {
        var site = new CallSite(support, method);
        Variable model = site.Body.Variable("model", support.Model.Declaration.TypeName);
        return (site.Body, [model, .. site.Inputs]);
    }
}
