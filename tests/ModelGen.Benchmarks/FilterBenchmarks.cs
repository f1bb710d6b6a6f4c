using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;

namespace ModelGen.Benchmarks;

/// <summary>Every workload under BenchmarkDotNet. One operation is a whole run.</summary>
[MemoryDiagnoser]
public class FilterBenchmarks
{
    private Func<double> run = null!;

    public static IEnumerable<string> Names => Workloads.All.Select(workload => workload.Name);

    [ParamsSource(nameof(Names))]
    public string Name { get; set; } = "";

    [GlobalSetup]
    public void Create() => run = Workloads.All.Single(workload => workload.Name == Name).Create();

    [Benchmark]
    public double Run() => run();
}

/// <summary>The mean time for one step of one filter, track or particle.</summary>
internal sealed class UnitTimeColumn : IColumn
{
    public string Id => nameof(UnitTimeColumn);

    public string ColumnName => "ns/unit";

    public string Legend => "Nanoseconds for one step of one filter, track or particle";

    public bool AlwaysShow => true;

    public bool IsNumeric => true;

    public ColumnCategory Category => ColumnCategory.Statistics;

    public int PriorityInCategory => 0;

    public UnitType UnitType => UnitType.Dimensionless;

    public bool IsAvailable(Summary summary) => true;

    public bool IsDefault(Summary summary, BenchmarkCase benchmarkCase) => false;

    public string GetValue(Summary summary, BenchmarkCase benchmarkCase, SummaryStyle style) =>
        GetValue(summary, benchmarkCase);

    public string GetValue(Summary summary, BenchmarkCase benchmarkCase)
    {
        object? name = benchmarkCase.Parameters[nameof(FilterBenchmarks.Name)];
        double units = Workloads.All.Single(workload => workload.Name.Equals(name)).Units;
        double? mean = summary[benchmarkCase]?.ResultStatistics?.Mean;
        return FormattableString.Invariant($"{mean / units:N2}");
    }
}
