using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>Many readings of one sensor with their inputs, for a Gaussian filter.</summary>
/// <typeparam name="TFunction">The sensor in the form that the filter linearises.</typeparam>
/// <typeparam name="TPlain">The user's own method, for an audit.</typeparam>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IBatch<TFunction, TPlain>
    where TFunction : allows ref struct
    where TPlain : allows ref struct
{
    /// <summary>Writes the components of one reading.</summary>
    void Read(int index, Span<double> components);

    /// <summary>The sensor with the inputs of one reading bound.</summary>
    TFunction FunctionAt(int index);

    /// <inheritdoc cref="FunctionAt"/>
    TPlain PlainAt(int index);
}
