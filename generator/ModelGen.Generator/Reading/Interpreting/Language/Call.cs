using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>A call whose receiver and arguments have been evaluated.</summary>
/// <param name="Method">What is called, with its type arguments resolved.</param>
/// <param name="Receiver">The place of a struct, or of the reference to an object; null if there is none.</param>
/// <param name="Arguments">
/// In the order of the parameters. One that is passed by value is in a place that never changes.
/// </param>
internal sealed record Call(IMethodSymbol Method, Place? Receiver, Place[] Arguments)
{
    /// <summary>The static type of the receiver, or the type that implements a static member of an interface.</summary>
    public ITypeSymbol? Through { get; init; }

    /// <summary>Whether the receiver's type is a type parameter in the source.</summary>
    public bool IsConstrained { get; init; }

    /// <summary>Whether it goes through <c>base</c>, which calls exactly the member named.</summary>
    public bool IsBase { get; init; }

    public bool IsDiscarded { get; init; }

    /// <summary>For a lambda or a local function, the scope that it was declared in.</summary>
    public Scope? Enclosing { get; init; }

    /// <summary>The name of the method. An explicit implementation's loses its interface.</summary>
    public string Name =>
        Method.Name.Substring(Method.MethodKind == MethodKind.Constructor ? 0 : Method.Name.LastIndexOf('.') + 1);

    /// <summary>The name of the method's type, if that belongs to .NET or to the runtime.</summary>
    public string Library => Method.ContainingType.PlainName();
}
