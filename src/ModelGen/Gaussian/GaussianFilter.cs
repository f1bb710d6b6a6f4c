using System.ComponentModel;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The base of the generated filters whose posterior is one normal distribution.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
public abstract class GaussianFilter<TState> : Filter<TState>
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected GaussianFilter(Shape<TState> shape, GaussianEngine engine)
        : base(shape, engine)
    {
    }
}
