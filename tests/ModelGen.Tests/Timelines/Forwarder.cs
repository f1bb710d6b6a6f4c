using System.Reflection;

namespace ModelGen.Tests;

/// <summary>A filter that ModelGen did not generate, which passes each call on to one that it did.</summary>
public class Forwarder : DispatchProxy
{
    private Trolley.IFilter? inner;

    public List<string> Calls { get; } = [];

    public static Trolley.IFilter To(Trolley.IFilter inner)
    {
        Trolley.IFilter proxy = Create<Trolley.IFilter, Forwarder>();
        ((Forwarder)proxy).inner = inner;
        return proxy;
    }

    protected override object? Invoke(MethodInfo? targetMethod, object?[]? args)
    {
        Calls.Add(targetMethod!.Name);
        return targetMethod.Invoke(inner, BindingFlags.DoNotWrapExceptions, null, args, null);
    }
}
