using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;

namespace ModelGen.Generator.Reading.Interpreting;

// The functions of .NET and of the runtime whose meaning the compiler knows.
internal sealed partial class Interpreter
{
    private static bool IsMath(string type) =>
        type is "System.Math" or "System.MathF" or "System.Double" or "System.Single" or "System.Int32";

    private static bool IsNumericsVector(ITypeSymbol type) =>
        type.PlainName() is "System.Numerics.Vector2" or "System.Numerics.Vector3" or "System.Numerics.Vector4";

    private Value? KnownMember(ISymbol member, Place? owner)
    {
        string type = member.ContainingType.PlainName(),
            name = member.Name.Substring(member.Name.LastIndexOf('.') + 1);
        if (member.ContainingType.IsNullable() && name is "HasValue" or "Value")
        {
            Node isNull = IsNull(Read(owner!), member.ContainingType);
            FailIf(name == "Value" ? isNull : graph.False, $"reads '{Excerpt}', which has no value");
            return name == "Value" ? Unwrap(Read(owner!), Resolve(member.ContainingType)).Value : new Scalar(!isNull);
        }

        return member.ContainingType.IsNoise() && name == "None" ? NoiseSource.None
            : IsMath(type)
            && member is IPropertySymbol
            && name switch
            {
                "Zero" => 0,
                "One" => 1,
                "Pi" => Math.PI,
                "Tau" => 2 * Math.PI,
                "E" => Math.E,
                _ => (double?)null,
            }
                is { } constant
                ? new Scalar(graph.Constant(constant))
            : IsNumericsVector(member.ContainingType) && name == "Zero" ? DefaultOf(member.ContainingType)
            : null;
    }

    private Value? KnownFunction(IMethodSymbol method, Place? receiver, Place[] arguments)
    {
        string type = method.ContainingType.PlainName();
        if (IsNumericsVector(method.ContainingType))
        {
            return NumericsVector(method, receiver, arguments);
        }

        if (
            type == "System.ValueTuple"
            && method.Name is ".ctor" or "Create"
            && access.LayoutOf(method.IsStatic ? method.ReturnType : method.ContainingType)
                is { Members.Length: < 8 } tuple
        )
        {
            return new Compound(tuple, [.. arguments.Select(Read)]);
        }

        if (
            !(IsMath(type) || type is "ModelGen.ModelMath" or "ModelGen.LogDensity")
            || !method.IsStatic
            || arguments.Length == 0
            || method.Parameters.Any(parameter => !parameter.Type.IsNumber() || parameter.RefKind != RefKind.None)
        )
        {
            return null;
        }

        Node[] args = [.. arguments.Select(argument => NodeOf(Read(argument)))];
        if (method.Name is "SinCos" or "SinCosPi")
        {
            Node angle = method.Name == "SinCos" ? args[0] : Math.PI * args[0];
            return new Compound(
                access.LayoutOf(method.ReturnType)!,
                [new Scalar(Op.Sin.Of(angle)), new Scalar(Op.Cos.Of(angle))]
            );
        }

        if (
            method.Name is "CreateChecked" or "CreateTruncating" or "CreateSaturating"
            && method.ReturnType.IsFloating()
        )
        {
            return new Scalar(args[0]);
        }

        Node? result =
            type == "ModelGen.LogDensity" ? LibraryFunctions.LogDensity(method.Name, args)
            : method.Parameters[0].Type.IsWhole() && method.Name is not ("Abs" or "Min" or "Max" or "Clamp" or "Sign")
                ? null
            : LibraryFunctions.Math(
                method.Name,
                args,
                isRoundingMode: method.Parameters[args.Length - 1].Type.TypeKind == TypeKind.Enum
            );
        if (result is not null)
        {
            Node fails =
                method.Name == "Clamp" ? args[1] > args[2]
                : method.Name == "Sign" ? Op.IsNaN.Of(args[0])
                : method.Name == "Abs" && method.ReturnType.IsWhole()
                    ? args[0].EqualTo(RangeOf(method.ReturnType).Least)
                : graph.False;
            FailIf(fails, $"gives '{Excerpt}' an argument for which it throws", isFatal: method.Name != "Sign");
        }

        return result is null ? null : new Scalar(result);
    }

    /// <summary>Reads a guard such as <c>ArgumentOutOfRangeException.ThrowIfNegative</c> as the test and throw that it is.</summary>
    private bool TryGuard(IInvocationOperation call)
    {
        string type = call.TargetMethod.ContainingType.PlainName(),
            name = call.TargetMethod.Name;
        IOperation[] operands = InParameterOrder(
            call.Arguments.Where(argument => argument.Parameter?.Name != "paramName")
        );
        if ((type, name) is ("System.ArgumentNullException", "ThrowIfNull"))
        {
            FailIfNull(Evaluate(Unconverted(operands[0])), TypeOf(Unconverted(operands[0])));
            return true;
        }

        if (
            type != "System.ArgumentOutOfRangeException"
            || !name.StartsWith("ThrowIf", StringComparison.Ordinal)
            || !TypeOf(operands[0]).IsNumber()
        )
        {
            return false;
        }

        // The guards order numbers as CompareTo does, with NaN below all others and equal to itself.
        Node x = Number(operands[0]),
            y = operands.Length > 1 ? Number(operands[1]) : graph.Zero;
        Node isEqual = x.EqualTo(y) | (Op.IsNaN.Of(x) & Op.IsNaN.Of(y)),
            isLess = x < y | (Op.IsNaN.Of(x) & !Op.IsNaN.Of(y));
        Node isNegative = TypeOf(operands[0]).IsWhole() ? x < 0 : Op.IsNegative.Of(x);
        Node? fails = name.Substring("ThrowIf".Length) switch
        {
            "Negative" => isNegative,
            "NegativeOrZero" => isNegative | isEqual,
            "Zero" or "Equal" => isEqual,
            "NotEqual" => !isEqual,
            "LessThan" => isLess,
            "LessThanOrEqual" => isLess | isEqual,
            "GreaterThan" => !isLess & !isEqual,
            "GreaterThanOrEqual" => !isLess,
            _ => null,
        };
        FailIf(fails ?? graph.False, $"fails its check '{Excerpt}'");
        return fails is not null;
    }

    // The framework's small vectors hold floats, which differencing would serve badly.
    private Value? NumericsVector(IMethodSymbol method, Place? receiver, Place[] arguments)
    {
        ITypeSymbol[] types =
        [
            .. receiver is null ? Array.Empty<ITypeSymbol>() : [method.ContainingType],
            .. method.Parameters.Select(parameter => parameter.Type),
        ];
        if (
            types.Length == 0
            || !Array.TrueForAll(types, type => type.IsFloating() || IsNumericsVector(type))
            || access.LayoutOf(method.ContainingType) is not { } layout
        )
        {
            return null;
        }

        Node[][] args =
        [
            .. (receiver is null ? arguments : [receiver, .. arguments]).Select(
                (place, i) => Numbers(Read(place), types[i]).ToArray()
            ),
        ];
        return LibraryFunctions.Vector(method.Name, args, layout.Members.Length) switch
        {
            null => null,
            [var only] => new Scalar(only),
            var components => new Compound(layout, [.. components.Select(component => new Scalar(component))]),
        };
    }
}
