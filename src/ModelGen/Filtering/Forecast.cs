namespace ModelGen.Forecasting;

/// <summary>What a filter expects of a sensor's next reading, with the sensor's own noise.</summary>
/// <typeparam name="TReading">The reading.</typeparam>
/// <param name="Mean">Its mean. An integer's is rounded, and a <see langword="bool"/> has its likelier value.</param>
/// <param name="StdDev">
/// The standard deviation of each component. An integer's is rounded, a <see langword="bool"/> is false, and a rotation
/// holds <c>Exp</c> of those of its local error.
/// </param>
public readonly record struct Forecast<TReading>(TReading Mean, TReading StdDev);
