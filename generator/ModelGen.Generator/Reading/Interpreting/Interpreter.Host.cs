using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Reading.Interpreting;

// Values that exist only at run time, and the C# that generated code runs to get at them.
internal sealed partial class Interpreter
{
    /// <summary>When the path being read is taken. Code that might throw runs only then.</summary>
    private Node Guard => graph.All(State.Conditions);

    private static Detail DetailOf(ITypeSymbol type, string code) =>
        type.IsNumber() ? new Detail(Sort.Real, Text: type.ToDouble(code))
        : type.IsBoolean() ? new Detail(Sort.Boolean, Text: code)
        : new Detail(Sort.Object, Text: code, TypeName: (type.IsRefLikeType ? "*" : "") + type.FullName());

    private Value Host(Node node, ITypeSymbol type)
    {
        if (node.Sort != Sort.Object)
        {
            return new Scalar(node);
        }

        objectTypes[node] = type;
        return ShapeReader.IsPlain(access, type) ? Open(new Scalar(node), access.LayoutOf(type)!) : new Scalar(node);
    }

    private Value External(string code, ITypeSymbol type, Node guard, params Node[] args) =>
        access.CanName(type) ? Host(graph.External(DetailOf(type, code), guard, args), type) : throw Unreachable(type);

    /// <summary>Runs C# on values that are first turned back into their own types.</summary>
    private Value External(
        IEnumerable<(Value Value, ITypeSymbol Type)> operands,
        ITypeSymbol type,
        Node guard,
        Func<string[], string> code,
        IMethodSymbol? callee = null
    )
    {
        var args = new List<Node>();
        Node node = graph.External(
            DetailOf(type, code([.. operands.Select(operand => Materialize(operand.Value, operand.Type, args))])),
            guard,
            args
        );
        if (callee is not null && args.Exists(arg => arg.Sort != Sort.Boolean))
        {
            string reason =
                callee.MethodKind == MethodKind.DelegateInvoke ? "it is a delegate"
                : IsInSource(callee) ? "it can be overridden"
                : "it is in another assembly";
            opaqueCalls.Add(new OpaqueCall(node, Here, callee.ShortName(), reason));
        }

        // Flooring a whole number changes nothing, but tells derivatives that it is flat.
        return !access.CanName(type)
            ? throw Unreachable(type)
            : Host(type.IsWhole() && args.Count > 0 ? Op.Floor.Of(node) : node, type);
    }

    private Value HostOperator(
        bool isChecked,
        ITypeSymbol type,
        Func<string[], string> code,
        params (Value Value, ITypeSymbol Type)[] operands
    ) => External(operands, type, Guard, parts => $"{(isChecked ? "checked" : "unchecked")}({code(parts)})");

    private string Materialize(Value value, ITypeSymbol type, List<Node> args)
    {
        switch (value)
        {
            case Scalar { Node: var node }:
                args.Add(node);
                return node.Sort == Sort.Real ? type.FromDouble(Template.Hole(args.Count)) : Template.Hole(args.Count);
            case Compound { Layout: var layout } compound:
                return access.Build(
                    layout,
                    [.. compound.Members.Select((member, i) => Materialize(member, layout.Members[i].Type, args))]
                ) ?? throw Unreachable(layout.Type);
            case LocalTable table when type.Name == "ReadOnlySpan":
                return $"(({type.FullName()})[{string.Join(", ", table.Elements.Select(element => Materialize(Read(element), table.ElementType, args)))}])";
            default:
                throw Unsupported(
                    (
                        value is NoiseSource ? "the Noise"
                        : value is Closure ? "a lambda"
                        : "a local array"
                    ) + " as an argument of a call that the compiler cannot see into",
                    value is NoiseSource ? "Draw first, and pass in the result"
                        : value is Closure ? "Use a loop"
                        : "Pass it as a ReadOnlySpan, or move that code into this project"
                );
        }
    }

    private static string Describe(Value? value) =>
        value is Scalar { Node: var node } && (node.Name ?? InputName(node)) is { } name ? $"'{name}'" : "an object";

    private ModelException Unreachable(ISymbol symbol) =>
        Unsupported($"'{symbol.ShortName()}' where generated code cannot reach it", "Make it internal or public");

    private Node IsNull(Value value, ITypeSymbol type) =>
        value is Scalar { Node: { Sort: Sort.Object } node }
        && node.Op != Op.Model
        && (!type.IsValueType || type.IsNullable())
            ? graph.External(new Detail(Sort.Boolean, Text: "({1} is null)"), graph.True, node)
            : graph.False;

    // All uses of one object share a flag. An object that a loop picks is a new node at each reading, so its place in source stands for it.
    private Node FailIfNull(Value value, ITypeSymbol type, string? argument = null)
    {
        Node isNull = IsNull(value, type);
        FailIf(
            isNull,
            $"uses {Describe(value)}, which is null",
            argument: argument,
            site: passes.Count > 0 && Walk.Find(Op.Carried, isNull).Any() ? null : isNull
        );
        return isNull;
    }

    /// <summary>The value inside a nullable struct, or the default if there is none. Any other value is itself.</summary>
    private (Value Value, ITypeSymbol Type) Unwrap(Value value, ITypeSymbol type) =>
        type is INamedTypeSymbol { TypeArguments: [var inner] } && type.IsNullable()
            ? (External("{1}.GetValueOrDefault()", inner, graph.True, NodeOf(value)), inner)
            : (value, type);

    // Reading a field cannot throw if null is tested for, so it needs no guard and can be done once for all particles.
    private Value ReadStored(ISymbol member, Place? owner)
    {
        ITypeSymbol type = Resolve(
            member switch
            {
                IFieldSymbol field => field.Type,
                IPropertySymbol property => property.Type,
                _ => ((IParameterSymbol)member).Type,
            }
        );
        if (type.IsNoise())
        {
            throw new ModelException(
                Rules.Uncontrolled,
                Here,
                root.Name,
                $"the Noise in '{member.Name}'",
                "Draw from the Noise parameter"
            );
        }

        Value? whole = owner is null ? null : Read(owner);
        Node isNull = whole is null ? graph.False : FailIfNull(whole, member.ContainingType);
        string code = access.Read(member, whole is null ? null : "{1}", mayBeNull: !isNull.IsFalse)
            ?? throw Unreachable(member);
        return FoldStatic(member)
            ?? Name(
                External(code, type, graph.True, whole is null ? [] : [NodeOf(whole)]),
                member.Name.Trim('<').Split('>')[0]
            );
    }

    private Value? CallOpaque(
        IMethodSymbol method,
        Place? receiver,
        ITypeSymbol? receiverType,
        Place[] arguments,
        bool isDiscarded
    )
    {
        receiverType ??= method.ContainingType;
        List<(Place Place, ITypeSymbol Type, RefKind Kind)> operands =
        [
            .. arguments.Select((place, i) => (place, method.Parameters[i].Type, method.Parameters[i].RefKind)),
        ];
        if (receiver is not null)
        {
            bool mayChange =
                access.LayoutOf(receiverType) is not null
                && !receiverType.IsReadOnly
                && !method.IsReadOnly
                && method.MethodKind != MethodKind.PropertyGet
                && receiver is Cell or MemberPlace { Owner: Cell };
            operands.Insert(0, (receiver, receiverType, mayChange ? RefKind.Ref : RefKind.None));
        }

        var changed = operands.FindAll(operand => operand.Kind is RefKind.Ref or RefKind.Out);
        if (changed.Count == 0 && (isDiscarded || method.ReturnsVoid) && method.MethodKind != MethodKind.Constructor)
        {
            throw SideEffect($"calls {method.ShortName()} only for its effect");
        }

        if (!access.CanName(method) || method.ContainingType.IsExtension)
        {
            throw Unreachable(method);
        }

        ITypeSymbol resultType =
            method.MethodKind == MethodKind.Constructor ? method.ContainingType : method.ReturnType;
        (Value, ITypeSymbol)[] given =
        [
            .. operands
                .Where(operand => operand.Kind != RefKind.Out)
                .Select(operand => (Read(operand.Place), operand.Type)),
        ];
        if (changed.Count == 0)
        {
            return External(given, resultType, Guard, code => CallText(method, receiver is not null, code), method);
        }

        // A wrapper returns what the call changes in a tuple, after the call's own result.
        ITypeSymbol[] types =
        [
            method.ReturnsVoid ? access.Compilation.GetSpecialType(SpecialType.System_Boolean) : resultType,
            .. changed.Select(operand => operand.Type),
        ];
        Layout tuple = access.LayoutOf(access.Compilation.CreateTupleTypeSymbol([.. types]))!;
        string Names(Func<RefKind, bool> which, Func<ITypeSymbol, string, string> format) =>
            string.Join(
                ", ",
                operands
                    .Select((operand, i) => which(operand.Kind) ? format(operand.Type, $"a{i}") : null)
                    .OfType<string>()
            );
        string call = CallText(
            method,
            receiver is not null,
            [
                .. operands.Select(
                    (operand, i) =>
                        (
                            operand.Kind == RefKind.Out ? $"out {operand.Type.FullName()} "
                            : operand.Kind == RefKind.Ref && (i > 0 || receiver is null) ? "ref "
                            : ""
                        ) + $"a{i}"
                ),
            ]
        );
        string wrapper = access.Helper("Call", name =>
            $"public static {tuple.Type.FullName()} {name}({Names(kind => kind != RefKind.Out, (type, each) => $"{type.FullName()} {each}")})\n{{\n"
            + $"    {(method.ReturnsVoid ? "" : "var result = ")}{call};\n    return ({(method.ReturnsVoid ? "true" : "result")}, {Names(kind => kind is RefKind.Ref or RefKind.Out, (_, each) => each)});\n}}"
        );
        Value results = External(given, tuple.Type, Guard, code => $"{wrapper}({string.Join(", ", code)})", method);
        for (int i = 0; i < changed.Count; i++)
        {
            Write(changed[i].Place, MemberOf(results, tuple, i + 1));
        }

        return method.ReturnsVoid ? null : MemberOf(results, tuple, 0);
    }

    private static string CallText(IMethodSymbol method, bool hasReceiver, string[] operands)
    {
        string target = hasReceiver ? operands[0] : method.ContainingType.FullName();
        string[] arguments = [.. operands.Skip(hasReceiver ? 1 : 0)];
        string list = string.Join(", ", arguments);
        string symbol =
            method.MethodKind == MethodKind.UserDefinedOperator
                ? SyntaxFacts.GetText(SyntaxFacts.GetOperatorKind(method.Name))
                : "";
        return method.MethodKind switch
        {
            MethodKind.Constructor => $"new {target}({list})",
            MethodKind.Conversion => $"(({method.ReturnType.FullName()})({list}))",
            MethodKind.UserDefinedOperator => arguments.Length == 1
                ? $"({symbol}{list})"
                : $"({arguments[0]} {symbol} {arguments[1]})",
            MethodKind.PropertyGet => arguments.Length == 0
                ? $"{target}.{method.AssociatedSymbol!.Identifier()}"
                : $"{target}[{list}]",
            MethodKind.PropertySet when arguments.Length == 1 =>
                $"{target} = {target} with {{ {method.AssociatedSymbol!.Identifier()} = {list} }}",
            MethodKind.PropertySet =>
                $"{target}[{string.Join(", ", arguments.Take(arguments.Length - 1))}] = {arguments[arguments.Length - 1]}",
            _ =>
                $"{target}.{method.Identifier()}{(method.Arity == 0 ? "" : $"<{string.Join(", ", method.TypeArguments.Select(Spelling.FullName))}>")}({list})",
        };
    }
}
