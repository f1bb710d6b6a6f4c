namespace ModelGen.Fleet;

/// <summary>What is known of a vehicle at the time of its latest reading.</summary>
/// <param name="Vehicle">Its id.</param>
/// <param name="Time">The time of its latest reading.</param>
/// <param name="Readings">How many of its readings have been applied.</param>
/// <param name="Mean">In the order of the state's fields.</param>
/// <param name="Covariance">Row-major.</param>
[GenerateSerializer, Immutable]
public sealed record Estimate(long Vehicle, double Time, long Readings, double[] Mean, double[] Covariance);
