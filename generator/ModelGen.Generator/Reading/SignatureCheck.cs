using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using MethodKind = ModelGen.Generator.Models.MethodKind;

namespace ModelGen.Generator.Reading;

/// <summary>Checks that an annotated method's signature suits its role.</summary>
internal static class SignatureCheck
{
    public static void Run(MethodReader reader, IMethodSymbol initial, Access access)
    {
        IMethodSymbol method = reader.Symbol;
        int noises = method.Parameters.Count(parameter => parameter.Type.IsNoise());
        if ((FormFault(method, access.Model) ?? RoleFault(reader, noises)) is { } fault)
        {
            throw new ModelException(Rules.BadSignature, method.Place(), method.Name, fault);
        }

        bool IsState(ITypeSymbol? type) => access.AreSame(type, initial.ReturnType);
        ModelException Mismatch(string verb) =>
            new(Rules.StateMismatch, method.Place(), method.Name, verb, initial.Name, initial.ReturnType.ShortName());
        if (reader.Kind != MethodKind.Initial && !IsState(method.Parameters.FirstOrDefault()?.Type))
        {
            throw Mismatch("first take");
        }

        if (reader.Kind is MethodKind.Transition or MethodKind.Proposal && !IsState(method.ReturnType))
        {
            throw Mismatch("return");
        }

        if (noises == 0 && reader.Kind != MethodKind.LogLikelihood)
        {
            throw new ModelException(Rules.MissingNoise, method.Place(), method.Name);
        }
    }

    private static string? FormFault(IMethodSymbol method, INamedTypeSymbol model)
    {
        if (method.MethodKind != Microsoft.CodeAnalysis.MethodKind.Ordinary || method.IsGenericMethod)
        {
            return "must be an ordinary method with no type parameters";
        }

        if (method.CanBeOverridden(model) || method.IsExtern)
        {
            return "can be overridden, but its body is compiled into the filters. Make it or the model sealed";
        }

        if (method.ReturnsVoid || method.RefKind != RefKind.None)
        {
            return "must return its result by value";
        }

        IParameterSymbol? byReference = method.Parameters.FirstOrDefault(parameter =>
            parameter.RefKind is RefKind.Ref or RefKind.Out || parameter.Type is IPointerTypeSymbol
        );
        return byReference is null
            ? null
            : $"takes '{byReference.Name}' by reference, but a model must have no side effects. Pass it by value";
    }

    private static bool CannotBeKept(IParameterSymbol input) =>
        input.Type is { IsRefLikeType: true } or ITypeParameterSymbol { AllowsRefLikeType: true }
        && !input.Type.IsSpan();

    private static string? RoleFault(MethodReader reader, int noises) =>
        reader.Kind switch
        {
            MethodKind.Initial when reader.Inputs.FirstOrDefault(CannotBeKept) is { } input =>
                $"takes '{input.Name}' as a ref struct, which a filter cannot keep for Reset. "
                    + "Use a span, an array or an ordinary struct",
            MethodKind.LogLikelihood when noises > 0 =>
                "is a density, so it must not take a Noise. To simulate a reading instead, mark it [Measurement]",
            MethodKind.LogLikelihood when !reader.Symbol.ReturnType.IsFloating() =>
                "must return the log density as a double",
            _ when noises > 1 => "must take only one Noise",
            _ => null,
        };
}
