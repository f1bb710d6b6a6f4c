using System.Collections.Immutable;
using ModelGen.Auditing;

namespace ModelGen;

/// <summary>What every filter offers, whatever its model. Each model's own <c>IFilter</c> adds the steps.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
public interface IFilter<TState>
{
    /// <summary>The state's fields, in the order of the covariance.</summary>
    ImmutableArray<FieldDescription> Fields { get; }

    /// <summary>
    /// The posterior mean. An angle's is its circular mean, and a discrete field's is its likeliest value.
    /// </summary>
    TState Mean { get; }

    /// <summary>The posterior standard deviation of each field. A discrete field has its default value.</summary>
    TState StdDev { get; }

    /// <summary>The log-likelihood of all the readings applied since the last reset, with all constants.</summary>
    double LogLikelihood { get; }

    /// <summary>The number of the field with a name, such as <c>Heading</c> or <c>Position.X</c>.</summary>
    int IndexOf(string field);

    /// <summary>Writes the fields of any state as numbers, in the order of <see cref="Fields"/>.</summary>
    void CopyFieldsTo(TState state, Span<double> destination);

    /// <summary>The posterior covariance of two fields, numbered in declaration order.</summary>
    double Covariance(int row, int column);

    /// <summary>Writes the posterior covariance, row-major.</summary>
    void CopyCovarianceTo(Span<double> destination);

    /// <summary>
    /// Goes back to the distribution of the <c>[Initial]</c> method, as a new filter with the same seed would start.
    /// If that method has inputs, they are those of the constructor or of the latest <c>Restart</c>.
    /// </summary>
    void Reset();

    /// <summary>
    /// Starts again from independent normal distributions. A discrete field takes its value in <paramref name="mean"/>.
    /// </summary>
    void Reset(TState mean, TState stdDev);

    /// <summary>Starts again from a normal distribution with a row-major covariance, which may be singular.</summary>
    void Reset(TState mean, ReadOnlySpan<double> covariance);

    /// <summary>
    /// The squared Mahalanobis distance of a true state from the estimate, over the continuous fields (NEES).
    /// </summary>
    double Nees(TState truth);

    /// <summary>
    /// Takes on the state of a filter of the same kind and size. Predicting with the copy forecasts, and leaves the
    /// source undisturbed.
    /// </summary>
    void CopyFrom(IFilter<TState> source);

    /// <summary>
    /// Writes a checkpoint from which the run continues bit for bit. It holds neither the model's parameters nor the
    /// options.
    /// </summary>
    void Save(Stream stream);

    /// <summary>Reads one checkpoint, from a filter of the same kind and size.</summary>
    /// <exception cref="InvalidDataException">It is cut, damaged or foreign. The filter is as it was.</exception>
    void Load(Stream stream);

    /// <summary>
    /// For development: runs the model's own methods beside every step from now on, in place of any earlier audit, to
    /// find why the run cannot be trusted. The results stay the same, but steps are slow until it is disposed.
    /// </summary>
    /// <exception cref="NotSupportedException">The filter is not one that ModelGen generated.</exception>
    FilterAudit StartAuditing() =>
        throw new NotSupportedException($"'{GetType().Name}' is not a generated filter. Audit the one that it wraps.");
}
