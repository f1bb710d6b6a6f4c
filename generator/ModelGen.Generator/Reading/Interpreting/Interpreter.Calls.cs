using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

// A call is a known function, or is inlined from source, or else stays a call.
internal sealed partial class Interpreter
{
    private static IOperation[] InParameterOrder(IEnumerable<IArgumentOperation> arguments) =>
        [.. arguments.OrderBy(argument => argument.Parameter?.Ordinal).Select(argument => argument.Value)];

    private static IOperation Unconverted(IOperation operation) =>
        operation is IConversionOperation { IsImplicit: true, OperatorMethod: null } conversion
            ? conversion.Operand
            : operation;

    private readonly Dictionary<SyntaxTree, SemanticModel> semantics = [];
    private readonly Dictionary<IMethodSymbol, IOperation?> bodies = new(SymbolEqualityComparer.Default);
    private readonly List<IMethodSymbol> inlining = [];

    private Value? Invoke(IInvocationOperation call, bool isDiscarded)
    {
        IMethodSymbol method = call.TargetMethod;
        if (
            method.GetAttributes().Any(attribute => attribute.AttributeClass?.Name == "ConditionalAttribute")
            && method.ContainingType.PlainName() == "System.Diagnostics.Debug"
        )
        {
            return null;
        }

        RejectUncontrolled(method);
        if (Aggregate(call) is { } total)
        {
            return total;
        }

        if (TryTableMethod(call, out Value? result) || TryGuard(call) || TryArrayCopy(call))
        {
            return result;
        }

        if (
            method is { Name: "HasFlag", ContainingType.SpecialType: SpecialType.System_Enum }
            && TypeOf(Unconverted(call.Instance!)).IsWhole()
        )
        {
            (Node flags, Node wanted) = (
                Number(Unconverted(call.Instance!)),
                Number(Unconverted(call.Arguments[0].Value))
            );
            return new Scalar(Op.IntAnd.Of(flags, wanted).EqualTo(wanted));
        }

        Place? receiver =
            call.Instance is null || method.MethodKind == MethodKind.LocalFunction ? null : Receiver(call.Instance);
        Place[] arguments = Arguments(call.Arguments, method.Parameters.Length);
        if (method.MethodKind == MethodKind.Constructor)
        {
            Write(receiver!, Construct(method, arguments));
            return null;
        }

        // C# calls a method that may change a read-only struct on a copy of it.
        if (receiver is not null && TypeOf(call.Instance!).IsValueType && IsReadOnly(call.Instance!))
        {
            receiver = NewCell(TypeOf(call.Instance!), Read(receiver));
        }

        return Call(method, receiver, arguments, isDiscarded, StaticTypeOf(call.Instance, call.ConstrainedToType));
    }

    private bool IsReadOnly(IOperation variable) =>
        variable switch
        {
            IParameterReferenceOperation parameter => parameter.Parameter.RefKind
                is RefKind.In
                    or RefKind.RefReadOnlyParameter,
            ILocalReferenceOperation local => local.Local.RefKind == RefKind.RefReadOnly,
            IFieldReferenceOperation field => (
                field.Field.IsReadOnly && frame.Method.MethodKind != MethodKind.Constructor
            ) || (field.Instance is { Type.IsValueType: true } owner && IsReadOnly(owner)),
            IPropertyReferenceOperation property => !property.Property.ReturnsByRef,
            IInstanceReferenceOperation => frame.Method.IsReadOnly,
            _ => false,
        };

    /// <summary>Evaluates arguments in the order written, and returns them in the order of the parameters.</summary>
    private Place[] Arguments(ImmutableArray<IArgumentOperation> arguments, int count)
    {
        var places = new Place[count];
        foreach (IArgumentOperation argument in arguments)
        {
            IParameterSymbol parameter = argument.Parameter ?? throw Broken();
            places[parameter.Ordinal] =
                parameter.RefKind == RefKind.None ? new FixedPlace(Evaluate(argument.Value)) : Locate(argument.Value);
        }

        return Array.Exists(places, place => place is null) ? throw Broken() : places;
    }

    private Value CallOperator(IMethodSymbol method, ITypeSymbol operandType, params Value[] operands) =>
        Call(method, null, [.. operands.Select(operand => new FixedPlace(operand))], isDiscarded: false, operandType)!;

    private Value? Call(
        IMethodSymbol method,
        Place? receiver,
        Place[] arguments,
        bool isDiscarded,
        ITypeSymbol? receiverType = null,
        Frame? caller = null
    )
    {
        if (method.MethodKind == MethodKind.DelegateInvoke && Read(receiver!) is Closure closure)
        {
            bool isExtension = closure.Method.IsExtensionMethod && closure.Receiver is not null;
            return closure.Body is not null
                ? Inline(closure.Method, closure.Body, null, arguments, closure.Frame)
                : Call(
                    closure.Method.ReducedFrom ?? closure.Method,
                    isExtension ? null : closure.Receiver,
                    isExtension ? [closure.Receiver!, .. arguments] : arguments,
                    isDiscarded,
                    closure.Method.ContainingType,
                    closure.Frame
                );
        }

        method = (IMethodSymbol)Implementation(WithTypeArguments(method), receiverType);
        RejectUncontrolled(method);
        if (
            (
                method.ContainingType.IsNoise() && receiver is not null
                    ? Draw(method, Read(receiver), arguments)
                    : KnownFunction(method, receiver, arguments)
            ) is
            { } known
        )
        {
            return known;
        }

        bool isVirtual = receiverType is not null && method.CanBeOverridden(receiverType);
        return !isVirtual && BodyOf(method) is { } body
            ? Inline(
                method,
                body,
                receiver,
                arguments,
                method.MethodKind == MethodKind.LocalFunction ? (caller ?? frame).DeclarerOf(method) : null
            )
            : CallOpaque(method, receiver, receiverType, arguments, isDiscarded);
    }

    private IMethodSymbol WithTypeArguments(IMethodSymbol method)
    {
        IMethodSymbol definition = method.ConstructedFrom;
        if (
            method.MethodKind != MethodKind.LocalFunction
            && Resolve(method.ContainingType) is INamedTypeSymbol type
            && !type.Is(method.ContainingType)
        )
        {
            definition = type.GetMembers(method.Name)
                .OfType<IMethodSymbol>()
                .FirstOrDefault(each => each.OriginalDefinition.Is(method.OriginalDefinition))
                ?? definition;
        }

        return method.Arity == 0 ? definition : definition.Construct([.. method.TypeArguments.Select(Resolve)]);
    }

    private Value? Inline(
        IMethodSymbol method,
        IOperation? body,
        Place? receiver,
        Place[] arguments,
        Frame? enclosing,
        Action? prologue = null
    )
    {
        IMethodSymbol definition = method.OriginalDefinition.PartialImplementationPart ?? method.OriginalDefinition;

        // A helper may be entered again through a delegate that it was given, which need not be recursion.
        if (
            inlining.Count(each => each.Is(definition))
            > (
                method.Parameters.Any(parameter => parameter.Type.TypeKind == TypeKind.Delegate)
                    ? Limits.NestedLoops
                    : 0
            )
        )
        {
            throw new ModelException(Rules.Recursion, Here, method.AssociatedSymbol?.Name ?? method.Name);
        }

        (Frame caller, IOperation? operation, int firstJump, int firstCell) = (frame, current, jumps.Count, cells);
        frame = new Frame(method, receiver, enclosing) { Result = NewCell(method.ReturnType, null) };
        for (int i = 0; i < arguments.Length; i++)
        {
            IParameterSymbol parameter = method.Parameters[i];
            frame.Variables[definition.Parameters[i]] =
                parameter.RefKind == RefKind.None
                    ? NewCell(parameter.Type, Read(arguments[i]), parameter.Name, definition.Parameters[i])
                    : arguments[i];
        }

        Cell[] locals =
        [
            .. frame.Variables.Values.OfType<Cell>().Where(cell => cell.Serial >= firstCell),
            frame.Result,
        ];
        inlining.Add(definition);
        Attempt(() =>
        {
            prologue?.Invoke();
            return Execute(body);
        });
        inlining.RemoveAt(inlining.Count - 1);
        current = operation;
        Land(frame, firstJump);
        (Frame callee, frame) = (frame, caller);
        Value? result = method.ReturnsVoid ? null : State.Find(callee.Result) ?? throw Broken();

        // Dropping the callee's variables keeps joins cheap. A delegate or span that it returns may still need them.
        if (result is null or Scalar or Compound)
        {
            state = State with
            {
                Values = State.Values.RemoveRange(
                    locals.Concat(callee.Variables.Values.OfType<Cell>().Where(cell => cell.Serial >= firstCell))
                ),
            };
        }

        return result;
    }

    private IOperation? BodyOf(IMethodSymbol method)
    {
        IMethodSymbol definition = method.OriginalDefinition.PartialImplementationPart ?? method.OriginalDefinition;
        if (!bodies.TryGetValue(definition, out IOperation? body))
        {
            SyntaxNode? syntax = IsInSource(definition)
                ? definition.DeclaringSyntaxReferences[0].GetSyntax(cancellation)
                : null;
            IOperation? operation = syntax is null or ParameterSyntax or TypeDeclarationSyntax
                ? null
                : OperationOf(syntax);
            bodies[definition] = body =
                operation is ILocalFunctionOperation function ? function.Body
                : operation is IMethodBodyBaseOperation or IBlockOperation ? operation
                : null;
        }

        return body is not null && (method.IsAsync || method.IsIterator)
            ? throw Unsupported("an async method or an iterator", "Use a loop")
            : body;
    }

    private IOperation? OperationOf(SyntaxNode syntax)
    {
        if (!semantics.TryGetValue(syntax.SyntaxTree, out SemanticModel? model))
        {
            semantics[syntax.SyntaxTree] = model = access.Compilation.GetSemanticModel(syntax.SyntaxTree);
        }

        return model.GetOperation(syntax, cancellation);
    }

    private void RejectUncontrolled(IMethodSymbol method)
    {
        string type = method.ContainingType.PlainName(),
            name = method.AssociatedSymbol?.Name ?? method.Name;
        bool isRandom =
            type is "System.Random" or "System.Security.Cryptography.RandomNumberGenerator"
            || method.ContainingType.BaseType.PlainName() == "System.Random"
            || (type == "System.Guid" && name is "NewGuid" or "CreateVersion7")
            || (method.ContainingType.IsNoise() && method.MethodKind == MethodKind.Constructor)
            || (
                type.StartsWith("MathNet.Numerics.Distributions", StringComparison.Ordinal)
                && name.StartsWith("Sample", StringComparison.Ordinal)
            );
        bool isClock =
            type is "System.Diagnostics.Stopwatch" or "System.TimeProvider"
            || (type is "System.DateTime" or "System.DateTimeOffset" && name is "Now" or "UtcNow" or "Today")
            || (type == "System.Environment" && name is "TickCount" or "TickCount64");
        if (isRandom || isClock)
        {
            throw new ModelException(
                Rules.Uncontrolled,
                Here,
                root.Name,
                method.ShortName(),
                isRandom ? "Draw from the Noise parameter" : "Pass the time in as an input"
            );
        }

        if (
            type is "System.Console" or "System.Threading.Interlocked"
            || type.StartsWith("System.IO.", StringComparison.Ordinal)
        )
        {
            throw SideEffect($"calls {method.ShortName()}");
        }
    }
}
