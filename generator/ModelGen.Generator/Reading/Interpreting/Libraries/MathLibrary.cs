using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>The mathematical functions of .NET and of the runtime.</summary>
internal sealed class MathLibrary(Interpreter interpreter) : Part(interpreter), ILibrary
{
    public bool TryCall(Call call, out Value? result)
    {
        result = call.Library switch
        {
            "System.Math" or "System.MathF" or "System.Double" or "System.Single" or "System.Int32" => OfNumbers(call),
            "ModelGen.ModelMath" or "ModelGen.LogDensity" => OfNumbers(call),
            _ when IsVector(call.Method.ContainingType) => OfVectors(call),
            _ => null,
        };
        return result is not null;
    }

    private static bool IsVector(ITypeSymbol type) =>
        type.PlainName() is "System.Numerics.Vector2" or "System.Numerics.Vector3" or "System.Numerics.Vector4";

    private static double? ConstantOf(string name) =>
        name switch
        {
            "get_Zero" or "get_AdditiveIdentity" => 0,
            "get_One" or "get_MultiplicativeIdentity" => 1,
            "get_NegativeOne" => -1,
            "get_Pi" => Math.PI,
            "get_Tau" => 2 * Math.PI,
            "get_E" => Math.E,
            _ => null,
        };

    private Value? OfNumbers(Call call)
    {
        IMethodSymbol method = call.Method;
        if (
            !method.IsStatic
            || method.Parameters.Any(parameter => !parameter.Type.IsNumber() || parameter.RefKind != RefKind.None)
        )
        {
            return null;
        }

        Node[] args = [.. call.Arguments.Select(argument => NodeOf(Store.Read(argument)))];
        if (args.Length == 0)
        {
            return ConstantOf(call.Name) is double constant ? new Scalar(Graph.Constant(constant)) : null;
        }

        if (call.Name is "SinCos" or "SinCosPi")
        {
            Node Of(string function) =>
                LibraryFunctions.Math(call.Name == "SinCos" ? function : function + "Pi", args, isRoundingMode: false)!;
            return new Compound(Access.LayoutOf(method.ReturnType)!, [new Scalar(Of("Sin")), new Scalar(Of("Cos"))]);
        }

        if (FunctionOf(call, args) is not { } result)
        {
            return null;
        }

        // Sign throws for NaN, which elsewhere costs a particle only its weight.
        var failure = new Failure($"gives '{Cursor.Excerpt}' an argument for which it throws")
        {
            IsFatal = call.Name != "Sign",
        };
        Faults.FailIf(Throws(call, args), failure);
        return new Scalar(result);
    }

    private static Node? FunctionOf(Call call, Node[] args)
    {
        IMethodSymbol method = call.Method;
        if (call.Name is "CreateChecked" or "CreateTruncating" or "CreateSaturating")
        {
            return method.ReturnType.IsFloating() ? args[0] : null;
        }

        if (call.Library == "ModelGen.LogDensity")
        {
            return LibraryFunctions.LogDensity(call.Name, args);
        }

        bool isSameForIntegers = call.Name is "Abs" or "Min" or "Max" or "Clamp" or "Sign";
        bool endsInMode = method.Parameters.Last().Type.TypeKind == TypeKind.Enum;
        return isSameForIntegers || !method.Parameters[0].Type.IsWhole()
            ? LibraryFunctions.Math(call.Name, args, endsInMode)
            : null;
    }

    private Node Throws(Call call, Node[] args) =>
        call.Name switch
        {
            "Clamp" => args[1] > args[2],
            "Sign" => Op.IsNaN.Of(args[0]),
            "Abs" when call.Method.ReturnType.IsWhole() => args[0]
                .EqualTo(Numbers.RangeOf(call.Method.ReturnType).Least),
            _ => Graph.False,
        };

    // The small vectors hold floats, which differencing would serve badly.
    private Value? OfVectors(Call call)
    {
        INamedTypeSymbol vector = call.Method.ContainingType;
        if (call.Name == "get_Zero")
        {
            return Store.DefaultOf(vector);
        }

        Place[] operands = call.Receiver is null ? call.Arguments : [call.Receiver, .. call.Arguments];
        IEnumerable<ITypeSymbol> parameters = call.Method.Parameters.Select(parameter => parameter.Type);
        ITypeSymbol[] types = call.Receiver is null ? [.. parameters] : [vector, .. parameters];
        if (
            types.Length == 0
            || !types.All(type => type.IsFloating() || IsVector(type))
            || Access.LayoutOf(vector) is not { } layout
        )
        {
            return null;
        }

        Node[][] args = [.. operands.Select((place, i) => Store.FieldsOf(Store.Read(place), types[i]).ToArray())];
        return LibraryFunctions.Vector(call.Name, args, layout.Members.Length) switch
        {
            null => null,
            [var only] => new Scalar(only),
            var components => new Compound(layout, [.. components.Select(component => new Scalar(component))]),
        };
    }
}
