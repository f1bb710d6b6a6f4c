using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Diagnostics;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// Makes calls. One is a function that the compiler knows, or is inlined from source, or else stays a call.
/// </summary>
internal sealed class Calls(Interpreter interpreter) : Part(interpreter)
{
    private readonly Dispatch dispatch = new(interpreter.Source);
    private readonly SynthesizedMembers synthesized = new(interpreter);
    private readonly List<IMethodSymbol> inlining = [];

    /// <summary>The result, which for a method that returns by reference is a pointer; null if there is none.</summary>
    public Value? Invoke(IInvocationOperation invocation, bool isDiscarded)
    {
        if (Source.Omits(invocation))
        {
            return null;
        }

        IMethodSymbol method = Scopes.Types.ResolveMember(invocation.TargetMethod);
        Purity.Check(method, Cursor);
        Call call = Bind(method, invocation.Instance, invocation.ConstrainedToType);
        return Make(call with { Arguments = Arguments(invocation.Arguments), IsDiscarded = isDiscarded });
    }

    /// <summary>Starts a call by evaluating its receiver.</summary>
    public Call Bind(IMethodSymbol method, IOperation? instance, ITypeSymbol? constrainedTo)
    {
        if (method.MethodKind == MethodKind.LocalFunction)
        {
            return new Call(method, null, []) { Enclosing = Scopes.DeclarerOf(method) };
        }

        if (instance is null || method.IsStatic)
        {
            return new Call(method, null, [])
            {
                Through = constrainedTo is null ? null : Scopes.Types.Resolve(constrainedTo),
            };
        }

        return new Call(method, Variables.Receiver(instance, method), [])
        {
            Through = TypeOf(instance),
            IsBase = instance.Syntax is BaseExpressionSyntax,
            IsConstrained = instance.Type is ITypeParameterSymbol,
        };
    }

    /// <summary>Evaluates arguments in the order written, and gives them in the order of the parameters.</summary>
    public Place[] Arguments(ImmutableArray<IArgumentOperation> arguments)
    {
        var places = new Place[arguments.Length];
        foreach (IArgumentOperation argument in arguments)
        {
            IParameterSymbol parameter = argument.Parameter ?? throw Cursor.NotModelled();
            places[parameter.Ordinal] = Argument(argument.Value, parameter.RefKind);
        }

        return places;
    }

    public Place Argument(IOperation argument, RefKind passing) =>
        passing == RefKind.None ? new FixedPlace(Evaluate(argument)) : Variables.Locate(argument);

    public Value? Make(Call call)
    {
        IMethodSymbol method = call.Method;
        Purity.Check(method, Cursor);
        switch (method.MethodKind)
        {
            case MethodKind.LocalFunction:
                ILocalFunctionOperation function = call.Enclosing!.Functions[method.OriginalDefinition];
                return Inline(call, function.Body ?? throw Cursor.NotModelled());
            case MethodKind.Constructor:
                Objects.Chain(call);
                return null;
            case MethodKind.DelegateInvoke:
                return Flow.ForEach(Dereference(Store.Read(call.Receiver!)), target => InvokeDelegate(call, target));
        }

        bool isOnObject =
            call.Receiver is not null && !method.ContainingType.IsExtension && call.Through?.IsValueType != true;
        return isOnObject ? OnObject(call) : OnType(call);
    }

    /// <summary>What a reference can be if it is not null. If it is, the method fails.</summary>
    public Option<Reference>[] Dereference(Value reference)
    {
        Host.FailIfNull(reference);
        Option<Reference>[] objects = Array.FindAll(Store.OptionsOf(reference), option => option.Item is not Null);
        if (objects.Length == 0)
        {
            Flow.JumpTo(Jump.Thrown);
            Flow.Continuing(null);
        }

        return objects;
    }

    public Value? InLibraryOrOpaque(Call call) =>
        TryLibraries(call, out Value? result) ? result : OpaqueCalls.Make(call);

    /// <summary>Reads a body as if it stood where it is called.</summary>
    /// <param name="call">The call.</param>
    /// <param name="body">The body, if there is one.</param>
    /// <param name="prologue">What comes first, once the parameters are bound.</param>
    public Value? Inline(Call call, IOperation? body, Action? prologue = null)
    {
        IMethodSymbol method = call.Method;
        IMethodSymbol definition = Source.DefinitionOf(method);
        CheckCanInline(definition);

        Frame? outer = call.Enclosing?.Frame;
        TypeMap types = (outer?.Types ?? new TypeMap(Access.Compilation)).With(method);
        Cell result = Store.NewCell(method.RefKind == RefKind.None ? types.Resolve(definition.ReturnType) : null, null);
        var frame = new Frame(definition, outer is null ? call.Receiver : outer.This, types, result);
        int firstJump = Flow.Jumps.Count;
        inlining.Add(definition);
        try
        {
            using Scopes.Exit exit = Scopes.Enter(frame, call.Enclosing);
            BindParameters(call, definition);
            Flow.Attempt(() => prologue?.Invoke());
            Statements.Execute(body);
        }
        finally
        {
            inlining.RemoveAt(inlining.Count - 1);
        }

        Flow.Land(frame, firstJump);
        Value? value = method.ReturnsVoid ? null : Flow.State.Find(result) ?? throw Cursor.NotModelled();
        result.IsDead = true;
        return value;
    }

    public Value Delegate(IDelegateCreationOperation creation)
    {
        switch (creation.Target)
        {
            case IAnonymousFunctionOperation lambda:
                var call = new Call(lambda.Symbol, null, []) { Enclosing = Scopes.Capture() };
                return new Closure((arguments, _) => Inline(call with { Arguments = arguments }, lambda.Body));
            case IMethodReferenceOperation group:
                return Delegate(group);
            default:
                return Evaluate(creation.Target);
        }
    }

    // A delegate keeps its receiver as it is now, and a struct's in a box of its own.
    private Closure Delegate(IMethodReferenceOperation group)
    {
        IMethodSymbol method = Scopes.Types.ResolveMember(group.Method.GetConstructedReducedFrom() ?? group.Method);
        Call call = Bind(method, group.Instance, group.ConstrainedToType);
        Place[] first =
            method.IsExtensionMethod && group.Instance is not null ? [new FixedPlace(Evaluate(group.Instance))] : [];
        if (call.Enclosing is not null)
        {
            Scopes.Capture();
        }
        else if (call is { Receiver: { } receiver, Through.IsValueType: true })
        {
            call = call with { Receiver = Store.NewCell(call.Through, Store.Read(receiver)) };
        }

        return new Closure(
            (arguments, isDiscarded) =>
                Make(call with { Arguments = [.. first, .. arguments], IsDiscarded = isDiscarded })
        );
    }

    private Value? InvokeDelegate(Call call, Reference target) =>
        target is Closure closure
            ? closure.Invoke(call.Arguments, call.IsDiscarded)
            : OpaqueCalls.Make(call with { Receiver = new FixedPlace(target) });

    // A static or extension member, or a member of a struct.
    private Value? OnType(Call call)
    {
        IMethodSymbol? target = call.Through is null
            ? call.Method
            : dispatch.Resolve(call.Method, call.Through, isExact: true);
        if (target is null || (call.Method.IsStatic && call.Through is ITypeParameterSymbol))
        {
            return InLibraryOrOpaque(call);
        }

        // An interface's own code runs on a boxed copy.
        if (call.Receiver is not null && target.ContainingType.TypeKind == TypeKind.Interface)
        {
            Box copy = Conversions.Boxed(new Operand(Store.Read(call.Receiver), call.Through!));
            call = call with { Receiver = new FixedPlace(copy) };
        }

        return Run(call, target);
    }

    private Value? OnObject(Call call)
    {
        Option<Reference>[] objects = Dereference(Store.Read(call.Receiver!));
        IMethodSymbol? TargetFor(Reference receiver) =>
            receiver switch
            {
                _ when call.IsBase => call.Method,
                Opaque known => dispatch.Resolve(
                    call.Method,
                    known.Type,
                    isExact: false,
                    trustsProject: call.IsConstrained
                ),
                LocalObject or Box => dispatch.Resolve(call.Method, ((Allocation)receiver).Type, isExact: true),
                _ => call.Method.IsAbstract || call.Method.IsVirtual ? null : call.Method,
            };

        Value? Of(Value receiver, IMethodSymbol? target)
        {
            bool isOnStruct = receiver is Box && target?.ContainingType.IsValueType == true;
            Call own = isOnStruct
                ? call with
                {
                    Receiver = ((Box)receiver).Content,
                    Through = ((Box)receiver).Type,
                }
                : call with
                {
                    Receiver = new FixedPlace(receiver),
                };
            return target is null ? InLibraryOrOpaque(own) : Run(own, target);
        }

        // Objects that all run the same code share one reading of it.
        IMethodSymbol? first = TargetFor(objects[0].Item);
        bool haveOneTarget = objects.All(each => each.Item is not Box && TargetFor(each.Item).Is(first));
        return haveOneTarget ? Of(OneOf.Of(objects), first) : Flow.ForEach(objects, each => Of(each, TargetFor(each)));
    }

    private Value? Run(Call call, IMethodSymbol target)
    {
        Call resolved = call with { Method = target };
        if (TryLibraries(resolved, out Value? result) || synthesized.TryCall(resolved, out result))
        {
            return result;
        }

        if (Source.BodyOf(target) is { } body)
        {
            return Inline(resolved, body);
        }

        // An override or an explicit implementation is reached through the member that the user named.
        return OpaqueCalls.Make(Access.CanName(target) && !target.IsOverride ? resolved : call);
    }

    private bool TryLibraries(Call call, out Value? result)
    {
        result = null;
        foreach (ILibrary library in call.Library.Length == 0 ? [] : Interpreter.Libraries)
        {
            if (library.TryCall(call, out result))
            {
                return true;
            }
        }

        return false;
    }

    // A method may be entered again for as long as constants decide that it stops.
    private void CheckCanInline(IMethodSymbol definition)
    {
        if (definition.IsAsync || definition.IsIterator)
        {
            throw Cursor.Unsupported("an async method or an iterator", "Use a loop");
        }

        if (inlining.Count(each => each.Is(definition)) == Limits.Recursion)
        {
            throw new ModelException(
                Rules.Recursion,
                Cursor.Here,
                definition.AssociatedSymbol?.Name ?? definition.Name
            );
        }
    }

    private void BindParameters(Call call, IMethodSymbol definition)
    {
        if (
            definition.ContainingSymbol is INamedTypeSymbol { ExtensionParameter: { } extended }
            && call.Receiver is not null
        )
        {
            Scopes.Bind(extended, call.Receiver);
        }

        for (int i = 0; i < definition.Parameters.Length; i++)
        {
            Scopes.Bind(definition.Parameters[i], call.Arguments[i]);
        }
    }
}
