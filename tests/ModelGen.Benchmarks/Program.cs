using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using ModelGen.Benchmarks;

// The commands are in docs/performance.md. Anything else goes to BenchmarkDotNet.
if (args is ["ratios" or "times", .. var prefixes])
{
    Ratios.Print(
        Workloads.All.Where(workload =>
            prefixes.Length == 0
                ? workload.Rivals.Length > 0 || workload.Units == 1
                : prefixes.Any(prefix => workload.Name.StartsWith(prefix, StringComparison.Ordinal))
        ),
        withCpp: args[0] == "ratios"
    );
}
else if (args is ["marginalize"])
{
    Family.PrintGains();
}
else if (args is ["soak"])
{
    Environment.ExitCode = Soak.Run() ? 0 : 1;
}
else
{
    BenchmarkRunner.Run<FilterBenchmarks>(
        DefaultConfig
            .Instance.AddColumn(new UnitTimeColumn())
            .AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance).AsDefault()),
        args
    );
}
