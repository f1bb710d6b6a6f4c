namespace ModelGen.Benchmarks;

/// <summary>A run of a filter through the public API.</summary>
/// <param name="Name">What it is.</param>
/// <param name="Units">How many steps, tracks × steps or particles × steps one run is.</param>
/// <param name="Create">
/// Makes the filter, and returns what runs it. A run returns a value by which to check its work.
/// </param>
/// <param name="Rivals">The workloads, in C# or C++, that do the same work.</param>
public sealed record Workload(string Name, double Units, Func<Func<double>> Create, params string[] Rivals)
{
    public override string ToString() => Name;
}
