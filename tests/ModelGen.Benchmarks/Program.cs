using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using ModelGen.Benchmarks;
using ModelGen.Benchmarks.Rivals;

// The commands are in docs/performance.md. Anything else goes to BenchmarkDotNet.
if (args is ["ratios" or "times", .. var prefixes])
{
    Ratios.Print(Workloads.StartingWith(prefixes), withOtherLanguages: args[0] == "ratios");
}
else if (args is ["rivals", .. var names])
{
    foreach (string rival in Workloads.StartingWith(names).SelectMany(workload => workload.Rivals))
    {
        if (CppBaseline.Supplies(rival))
        {
            CppBaseline.Build(rival);
        }
    }
}
else if (args is ["marginalize"])
{
    Family.PrintGains();
}
else if (args is ["functions"])
{
    FunctionTimes.Print();
}
else if (args is ["tracker"])
{
    TrackerFrames.Print();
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
