using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Filters;

/// <summary>Declares a method's tape, and the struct that does what the tape leaves to generated code.</summary>
internal static class TapeUnit
{
    private const int InstructionsALine = 6;

    public static Expression Runtime { get; } = Expression.Library("TapeSlopes");

    public static IEnumerable<Member> Declare(Support support, GaussianModel gaussian, MethodSpec method)
    {
        if (gaussian.TapeOf(method) is not { } tape)
        {
            return [];
        }

        var bound = new BoundMethod(support, method);
        NameScope names = support.NewScope();
        Method[] calls = [.. tape.Calls.Select(call => Call(bound, names.TakeMember("OpaqueCall"), call))];
        TypeDeclaration type = bound.Declare(support.CallsStruct(method), Load(bound, tape), Invoke(bound, calls));
        return
        [
            TapeField(support, gaussian, method, tape),
            type with
            {
                Members = [.. type.Members, .. calls],
                Summary = $"What the tape of <c>{method.Name}</c> cannot compute itself.",
            },
        ];
    }

    /// <summary>Whether the Jacobians that have been written to some spans must be corrected.</summary>
    public static Expression NeedsTape(Linearized method, params Expression[] spans)
    {
        IEnumerable<Expression> areFinite = spans.Select(span => Runtime.Call("AreFinite", span));
        Expression[] conditions = method.IsDelicate.IsFalse ? [.. areFinite] : [!method.IsDelicate, .. areFinite];
        return new Not(new AllOf(conditions));
    }

    private static Field TapeField(Support support, GaussianModel gaussian, MethodSpec method, TapeWriter tape)
    {
        static Collection Numbers(IEnumerable<int> numbers) => new([.. numbers.Select(each => new Literal(each))]);
        IEnumerable<Expression> lines = tape
            .Instructions.Select((text, place) => (Text: text, Line: place / InstructionsALine))
            .GroupBy(each => each.Line, each => each.Text)
            .Select(line => new Literal(string.Join("; ", line)));
        IEnumerable<int> draws = gaussian.HasFilters ? gaussian.Linearize(method).Draws : [];
        var sources = new Collection([.. tape.Sources.Select(each => new Pair(each.Place, new Literal(each.Text)))]);

        string type = Types.Library("Tape");
        var value = new Creation(type, [Numbers(tape.Outputs), .. lines])
        {
            Properties = [new Labelled("Draws", Numbers(draws)), new Labelled("Sources", sources)],
        };
        return new Field(FieldForm.StaticReadOnly, support.TapeField(method), type, value)
        {
            Summary = $"<c>{method.Name}</c> as instructions, for its slopes where the chain rule fails.",
        };
    }

    private static Method Load(BoundMethod bound, TapeWriter tape)
    {
        Routine body = bound.NewBody().Body;
        Variable given = body.Span("given", Types.Span);
        body.AssignAll(given, tape.Given);
        return new Method("Load", Types.Void, given) { Interface = Types.Library("ITapeCalls"), Body = body };
    }

    private static Method Invoke(BoundMethod bound, Method[] calls)
    {
        Routine body = bound.NewScope().Body;
        Variable number = body.Variable("number", Types.Int);
        Variable arguments = body.Span(TapeWriter.Arguments, Types.ReadOnlySpan);
        Return Made(Method call) => new(Expression.This.Call(call.Name, arguments));
        body.Add(calls.Select((call, i) => new If(new Equality(number, i), Made(call))));
        body.Add(new Return(new Literal(double.NaN)));
        return new Method("Invoke", Types.Double, number, arguments)
        {
            Interface = Types.Library("ITapeCalls"),
            Body = body,
        };
    }

    private static Method Call(BoundMethod bound, string name, Node call)
    {
        Routine body = bound.NewBody().Body;
        Variable arguments = body.Span(TapeWriter.Arguments, Types.ReadOnlySpan);
        body.Bind(TapeWriter.Arguments, arguments);
        body.Add(new Return(call));
        return new Method(name, Types.Double, arguments) { Access = Accesses.Private, Body = body };
    }
}
