using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// Leaves a call to generated code. Its arguments are copied in and its results copied out, so a call that could tell
/// the difference is refused.
/// </summary>
internal sealed class OpaqueCalls(Interpreter interpreter) : Part(interpreter)
{
    private readonly List<OpaqueCall> made = [];

    public IReadOnlyList<OpaqueCall> Made => made;

    /// <summary>Whether an object comes from a call on numbers that may depend on the state or on a draw.</summary>
    public bool MayVary(Node value)
    {
        static bool Varies(Node node) => node.Op == Op.State || node.Op == Op.Draw || node.Op == Op.Carried;
        HashSet<Node> sources = Walk.Reach([value], node => node.Args.Where(arg => arg.Sort == Sort.Object));
        return made.Any(call => sources.Contains(call.Node) && new Walk(call.Node.Args.Skip(1)).Nodes.Any(Varies));
    }

    public Value? Make(Call call)
    {
        IMethodSymbol method = call.Method;
        Argument[] arguments =
        [
            .. ReceiverOf(call),
            .. call.Arguments.Select((place, i) => ArgumentFor(method.Parameters[i], place)),
        ];
        Argument[] changed = Array.FindAll(arguments, argument => argument.IsChanged);
        ITypeSymbol type = method.MethodKind == MethodKind.Constructor ? method.ContainingType : method.ReturnType;
        if (changed.Length == 0 && (call.IsDiscarded || type.SpecialType == SpecialType.System_Void))
        {
            bool changesLocal = arguments.Any(each =>
                Store.Read(each.Place) is LocalArray or View { Table.IsFixed: false }
            );
            throw changesLocal && !Source.Has(method)
                ? Cursor.Unsupported($"{method.ShortName()} to change a local array", "Write it out as a loop")
                : Cursor.SideEffect($"calls {method.ShortName()} only for its effect");
        }

        CheckCanName(call);
        CheckCanCopy(call, arguments, type);
        Operand[] given =
        [
            .. arguments
                .Where(each => each.Kind != RefKind.Out)
                .Select(each => new Operand(Store.Read(each.Place), each.Type)),
        ];
        bool needsVariables =
            changed.Length > 0
            || arguments.Any(each => each.Kind == RefKind.RefReadOnlyParameter)
            || CallText.IsStep(method);
        Value? result = needsVariables
            ? ThroughWrapper(call, arguments, given, type)
            : Run(call, code => CallText.Of(call, code), type, given);
        return method.RefKind == RefKind.None || result is null ? result : new Pointer(new FixedPlace(result));
    }

    private static Argument ArgumentFor(IParameterSymbol parameter, Place place) =>
        new(place, parameter.Type, parameter.RefKind);

    private static bool Overlap(Place a, Place b) =>
        (a, b) switch
        {
            (ChoicePlace choice, _) => choice.Options.Any(option => Overlap(option.Item, b)),
            (_, ChoicePlace) => Overlap(b, a),
            (MemberPlace x, MemberPlace y) when x.Layout.Type.Is(y.Layout.Type) => x.Index == y.Index
                && Overlap(x.Owner, y.Owner),
            (MemberPlace x, MemberPlace y) => Overlap(x.Owner, y) || Overlap(x, y.Owner),
            (MemberPlace x, _) => Overlap(x.Owner, b),
            (_, MemberPlace y) => Overlap(a, y.Owner),
            _ => a is Cell && a == b,
        };

    private static bool UsesQuaternion(IMethodSymbol method) =>
        method.ContainingType.PlainName().Length > 0
        && method
            .Parameters.Select(parameter => parameter.Type)
            .Append(method.ContainingType)
            .Any(type => type.PlainName() == "System.Numerics.Quaternion");

    private static bool Allocates(IMethodSymbol method, ITypeSymbol type) =>
        method.ContainingType.PlainName() is "System.Linq.Enumerable"
            ? type.IsReferenceType && !method.TypeArguments.Any(each => each.Is(type))
            : method.ContainingType.PlainName().Length > 0
                && (type is IArrayTypeSymbol || method.Name is "Clone" or "ToString");

    private Argument[] ReceiverOf(Call call)
    {
        if (call.Receiver is not { } place)
        {
            return [];
        }

        ITypeSymbol declaring = call.Method.ContainingType;
        if (call.Through is { IsValueType: true } type && declaring.TypeKind != TypeKind.Interface)
        {
            bool isReadOnly =
                type.IsReadOnly || call.Method.IsReadOnly || type.TypeKind == TypeKind.Enum || type.IsNullable();
            bool mayChange = !isReadOnly && call.Method.MethodKind != MethodKind.PropertyGet && place.IsLocal;
            return [new Argument(place, type, mayChange ? RefKind.Ref : RefKind.None) { IsReceiver = true }];
        }

        // The object keeps its own type, which a protected member needs, unless that would hide the member.
        ITypeSymbol? known = (Store.Read(place) as Opaque)?.Type;
        bool needsCast = known is null || !Access.Finds(call.Method.AssociatedSymbol ?? call.Method, known);
        return [new Argument(place, needsCast ? declaring : known!, RefKind.None) { IsReceiver = true }];
    }

    private void CheckCanName(Call call)
    {
        IMethodSymbol method = call.Method;
        if (call.IsBase && (method.IsVirtual || method.IsOverride))
        {
            throw Cursor.Unsupported(
                $"'base' to call {method.ShortName()}, which is in another assembly",
                "Write its arithmetic out in the model"
            );
        }

        if (method.ContainingType.IsExtension)
        {
            throw Cursor.Unsupported(
                $"'{method.Name}', a member of an extension block in another assembly",
                "Call it as a static method of its class"
            );
        }

        bool isOnInterface = method.ContainingType.TypeKind == TypeKind.Interface;
        if (isOnInterface && call is { Through.IsValueType: true, Receiver: not null })
        {
            throw Cursor.Unsupported(
                $"{method.ShortName()} on a struct that would have to be boxed for it",
                "Call the struct's own method"
            );
        }

        ITypeSymbol? receiver = ReceiverOf(call).FirstOrDefault()?.Type;
        if (
            !Access.CanName(method, receiver)
            || !method.TypeArguments.All(each => Access.CanName(each))
            || (isOnInterface && method.IsStatic && method.IsAbstract)
        )
        {
            throw Cursor.Unreachable(method);
        }
    }

    private void CheckCanCopy(Call call, Argument[] arguments, ITypeSymbol type)
    {
        Argument[] byReference = Array.FindAll(arguments, each => each.Kind != RefKind.None);
        bool takesLocal = arguments.Any(each => each.Type.IsRefLikeType && Store.Read(each.Place) is not Opaque);
        bool mayKeep = type.IsRefLikeType || call.Method.RefKind != RefKind.None;
        bool isUnsafe =
            call.Library is "System.Runtime.CompilerServices.Unsafe" or "System.Runtime.InteropServices.MemoryMarshal";
        bool comparesSpans = call.Name is "op_Equality" or "op_Inequality" or "Overlaps";
        if (((mayKeep || isUnsafe) && byReference.Length > 0) || ((mayKeep || comparesSpans) && takesLocal))
        {
            throw Cursor.Unsupported(
                $"{call.Method.ShortName()}, which may depend on where a variable is stored",
                "Use the members or the elements themselves"
            );
        }

        if (
            byReference.Any(a =>
                a.IsChanged && byReference.Any(b => !ReferenceEquals(a, b) && Overlap(a.Place, b.Place))
            )
        )
        {
            throw Cursor.Unsupported(
                $"one variable as two references in a call of {call.Method.ShortName()}",
                "Copy it first"
            );
        }

        if (byReference.Any(each => each.IsChanged && each.Type.IsRefLikeType))
        {
            throw Cursor.Unsupported(
                $"a ref struct that {call.Method.ShortName()} may change",
                "Index an array or a span instead"
            );
        }
    }

    private Value Run(Call call, Func<string[], string> code, ITypeSymbol type, Operand[] given)
    {
        Node isNull = call is { Receiver: { } receiver, Through.IsValueType: false }
            ? Host.IsNull(Store.Read(receiver))
            : Graph.False;
        Node node = Host.External(code, type, Flow.Guard & !isNull, given);
        (string reason, string remedy) = Explain(call.Method);
        made.Add(
            new OpaqueCall(node, Cursor.Here, call.Method.ShortName(), reason, remedy, Allocates(call.Method, type))
        );
        return Host.Result(node, type);
    }

    private (string Reason, string Remedy) Explain(IMethodSymbol method) =>
        method switch
        {
            { MethodKind: MethodKind.DelegateInvoke } => ("it is a delegate", "Call a method instead"),
            _ when Source.Has(method) && (method.IsAbstract || method.IsVirtual || method.IsOverride) => (
                "it can be overridden",
                "Keep the object in a variable of a sealed class"
            ),
            _ when Source.Has(method) => ("it has no body in this project's source", "Give it one"),
            _ when UsesQuaternion(method) => ("it is part of .NET", "Use ModelGen.Geometry.Rotation and Vector3d"),
            _ when method.ContainingType.PlainName().Length > 0 => (
                "it is part of .NET",
                "Write its arithmetic out in the model"
            ),
            _ => ("it is in another assembly", "Move its code into this project"),
        };

    // A helper gives the arguments variables, and returns those that change in a tuple, after the call's own result.
    private Value? ThroughWrapper(Call call, Argument[] arguments, Operand[] given, ITypeSymbol type)
    {
        bool isVoid = type.SpecialType == SpecialType.System_Void;
        int[] all = [.. Enumerable.Range(0, arguments.Length)];
        int[] changed = Array.FindAll(all, i => arguments[i].IsChanged);
        ITypeSymbol[] types =
        [
            isVoid ? Boolean : type,
            .. changed.Select(i => arguments[i].Type),
            .. changed.Length == 0 ? new[] { Boolean } : [],
        ];
        Layout tuple = Access.LayoutOf(Access.Compilation.CreateTupleTypeSymbol([.. types]))!;

        string Declared(int i) => $"{arguments[i].Type.FullName()} a{i}";
        string Passed(int i) =>
            arguments[i] switch
            {
                { IsReceiver: true } or { Kind: RefKind.None or RefKind.In } => $"a{i}",
                { Kind: RefKind.Out } => "out " + Declared(i),
                { Kind: RefKind.Ref } => $"ref a{i}",
                _ => $"in a{i}",
            };
        string parameters = string.Join(", ", all.Where(i => arguments[i].Kind != RefKind.Out).Select(Declared));
        string statement = (isVoid ? "" : "var result = ") + CallText.Of(call, [.. all.Select(Passed)]);
        string[] results = [isVoid ? "true" : "result", .. changed.Select(i => $"a{i}").DefaultIfEmpty("true")];
        string body = $"    {statement};\n    return ({string.Join(", ", results)});";
        string wrapper = Access.Helper("Call", name =>
            $"public static {tuple.Type.FullName()} {name}({parameters})\n{{\n{body}\n}}"
        );

        Value returned = Run(call, code => $"{wrapper}({string.Join(", ", code)})", tuple.Type, given);
        for (int i = 0; i < changed.Length; i++)
        {
            Store.Write(arguments[changed[i]].Place, Store.MemberOf(returned, tuple, i + 1));
        }

        return isVoid ? null : Store.MemberOf(returned, tuple, 0);
    }

    private sealed record Argument(Place Place, ITypeSymbol Type, RefKind Kind)
    {
        public bool IsReceiver { get; init; }

        public bool IsChanged => Kind is RefKind.Ref or RefKind.Out;
    }
}
