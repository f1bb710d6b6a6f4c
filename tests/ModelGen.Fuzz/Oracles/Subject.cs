using System.Reflection;

namespace ModelGen.Fuzz.Oracles;

internal delegate T ModelMethod<T>(State state, double u, int k, Noise noise);

/// <summary>A state and the inputs at which to call a method.</summary>
internal sealed record Point(State State, double U, int K)
{
    public static Point[] Scatter(int count, double u, int k)
    {
        var random = new Random(k);
        double Next() => 5 * random.NextDouble() - 2.5;
        return [.. Enumerable.Range(0, count).Select(_ => new Point((Next(), Next()), u, k))];
    }

    public override string ToString() => $"s = {State}, u = {U}, k = {K}";
}

/// <summary>A compiled model, reached by reflection so that no probe has to be compiled with it.</summary>
internal sealed class Subject(Type model)
{
    /// <summary>Whether the model's own code is running, so that a hang is not blamed on a filter.</summary>
    public bool IsInPlainCode { get; private set; }

    /// <summary>How many results have been compared with plain C#.</summary>
    public int Comparisons { get; set; }

    public MethodInfo Transition { get; } = Marked<TransitionAttribute>(model)!;

    public MethodInfo? Sensor { get; } = Marked<MeasurementAttribute>(model);

    public bool Has(string filter) => model.GetNestedType(filter) is not null;

    /// <summary>
    /// Whether the latest exception of plain C# came through a member that a filter may leave as a call.
    /// </summary>
    public bool HasThrownInOpaqueCall { get; private set; }

    public object NewModel() => Plain(() => model.GetConstructor([])!.Invoke(Unwrapped, null, [], null));

    public T NewFilter<T>(string name, object? argument) =>
        (T)model.GetNestedType(name)!.GetConstructors()[0].Invoke(Unwrapped, null, [NewModel(), argument], null);

    public ParticleFilter<State> NewParticles(int count) =>
        NewFilter<ParticleFilter<State>>(
            "ParticleFilter",
            new ParticleOptions
            {
                Count = count,
                Seed = 1,
                MaxThreads = 1,
            }
        );

    public static T Bind<T>(object target, string name)
        where T : Delegate => (T)Delegate.CreateDelegate(typeof(T), target, name);

    /// <summary>Calls a method of a fresh model repeatedly. Gives null if any call throws.</summary>
    public T[]? Run<T>(MethodInfo method, Point at, Noise noise, int count)
    {
        ModelMethod<T> call = method.CreateDelegate<ModelMethod<T>>(NewModel());
        return Plain(() =>
        {
            try
            {
                return Enumerable.Range(0, count).Select(_ => call(at.State, at.U, at.K, noise)).ToArray();
            }
            catch (SystemException error) when (error is not ThreadAbortException)
            {
                HasThrownInOpaqueCall = Failure.IsFromOpaqueCall(error);
                return null;
            }
        });
    }

    /// <summary>The transition with each draw at its mean, or null where it throws.</summary>
    public State? Move(Point at) => Run<State>(Transition, at, Noise.None, count: 1)?[0];

    private static BindingFlags Unwrapped => BindingFlags.DoNotWrapExceptions;

    private static MethodInfo? Marked<T>(Type model) =>
        model.GetMethods().SingleOrDefault(method => method.IsDefined(typeof(T)));

    private T Plain<T>(Func<T> code)
    {
        IsInPlainCode = true;
        T result = code();
        IsInPlainCode = false;
        return result;
    }
}
