using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>Calls an annotated method on the leaves of a new graph, and takes its result apart.</summary>
internal sealed class RootMethod(Interpreter interpreter, IMethodSymbol method) : Part(interpreter)
{
    private int inputNumbers;

    public Trace Read(bool hasState, IReadOnlyList<InputSpec> inputs, ShapeSpec output)
    {
        IOperation body = Source.BodyOf(method) ?? throw BadSignature("must have a body");
        Value model = Host.Wrap(Graph.Make(Op.Model, Host.DetailOf(Access.Model, "")), Access.Model);
        var remaining = new Queue<InputSpec>(inputs);
        Place ArgumentFor(IParameterSymbol parameter) =>
            new FixedPlace(
                parameter switch
                {
                    _ when parameter.Type.IsNoise() => NoiseSource.Parameter,
                    { Ordinal: 0 } when hasState => State(parameter.Type),
                    _ => Input(parameter, remaining.Dequeue()),
                }
            );

        var call = new Call(method, new FixedPlace(model), [.. method.Parameters.Select(ArgumentFor)]);
        Value? result = Flow.Attempt(() => Calls.Inline(call, body));
        if (result is null)
        {
            throw Cursor.CompilerError() ?? BadSignature("must return a value, but no path through it does");
        }

        IEnumerable<Node> fields = OutputsOf(result, method.ReturnType);
        Node[] outputs = [.. fields.Select(node => node.Sort == Sort.Boolean ? node.Choose(1, 0) : node)];
        CheckEnums(outputs, output);
        Loops.Finish();
        Check[] checks = Faults.Finish(PartOf(outputs, output));
        return new Trace(new Body(Graph, outputs, checks), Draws.Places, OpaqueCalls.Made, Cursor.Sources);
    }

    // Says which output a draw goes into, as a sentence.
    private static Func<Node, string> PartOf(Node[] outputs, ShapeSpec shape)
    {
        var draws = new Lazy<HashSet<Node>[]>(() =>
            [.. outputs.Select(each => new HashSet<Node>(Walk.Find(Op.Draw, each)))]
        );
        return draw =>
        {
            int first = Array.FindIndex(draws.Value, reached => reached.Contains(draw));
            return first < 0 ? "" : $" That draw is part of '{shape.Fields[first].Name}'.";
        };
    }

    private ModelException BadSignature(string fault) => new(Rules.BadSignature, method.Place(), method.Name, fault);

    // A rotation is three fields of a state or a reading, and four numbers within the method.
    private Value State(ITypeSymbol state)
    {
        int count = 0;
        Node Next()
        {
            count++;
            return Graph.Leaf(Op.State, count - 1);
        }

        Node[] NumbersOf(ITypeSymbol type) =>
            Access.LayoutOf(type) switch
            {
                null => [Next()],
                _ when type.IsRotation() => Rotations.FromFields(new Vector3(Next(), Next(), Next())).Parts,
                var layout => [.. layout.Members.SelectMany(member => NumbersOf(member.Type))],
            };

        Node[] numbers = NumbersOf(state);
        return Store.Assemble(state, i => numbers[i]);
    }

    private IEnumerable<Node> OutputsOf(Value value, ITypeSymbol type) =>
        Access.LayoutOf(type) switch
        {
            null => [NodeOf(value)],
            _ when type.IsRotation() => Rotations.ToFields(Geometry.Used([.. Store.FieldsOf(value, type)])).Parts,
            var layout => Store
                .Open(value, layout)
                .Parts.SelectMany((part, i) => OutputsOf(part, layout.Members[i].Type)),
        };

    private Value Input(IParameterSymbol parameter, InputSpec input)
    {
        if (!input.IsNumeric)
        {
            Node whole = Graph.Make(Op.Input, Host.DetailOf(parameter.Type, input.Name));
            return Host.Wrap(whole.Named(parameter.Name), parameter.Type);
        }

        int first = inputNumbers;
        inputNumbers += input.Fields.Count;
        Node Number(int i)
        {
            FieldSpec field = input.Fields[i];
            var detail = new Detail(Sort.Real, first + i, Template.Fill(field.Read, input.Name));
            return Graph.Make(Op.Input, detail).Named(parameter.Name + (field.Path.Length > 0 ? field.Word : ""));
        }

        return Store.Assemble(parameter.Type, Number);
    }

    private void CheckEnums(Node[] outputs, ShapeSpec shape)
    {
        for (int i = 0; i < outputs.Length; i++)
        {
            FieldSpec field = shape.Fields[i];
            if (field.IsDiscrete && !IsSurelyDeclared(outputs[i], field, shape))
            {
                Node isDeclared = Graph.Any(field.Values.Select(declared => outputs[i].EqualTo(declared.Value)));
                string what = $"gives '{field.Name}' a value that its enum does not have";
                Faults.FailIf(!isDeclared, new Failure(what) { IsFatal = false, Site = field });
            }
        }
    }

    // The usual ways to pick a value are known to be safe, and cost no check.
    private bool IsSurelyDeclared(Node value, FieldSpec field, ShapeSpec shape)
    {
        bool IsDeclared(double number) => field.Values.Any(declared => declared.Value == number);
        bool returnsState =
            method.Parameters.Length > 0 && Access.AreSame(method.Parameters[0].Type, method.ReturnType);
        bool IsSafe(Node source) =>
            source.Op.Name switch
            {
                nameof(Op.Select) => true,
                nameof(Op.Constant) => IsDeclared(source.Value),
                nameof(Op.State) => returnsState && shape.Fields[source.Index] == field,
                nameof(Op.Draw) when Distribution.Of(source) == Distribution.Categorical => Enumerable
                    .Range(0, Distribution.Parameters(source.Args).Length)
                    .All(i => IsDeclared(i)),
                _ => false,
            };
        return Walk.Reach([value], node => node.Op == Op.Select ? node.Args.Skip(1) : []).All(IsSafe);
    }
}
