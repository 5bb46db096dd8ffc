using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using Tsd;
using Tsd.Benchmarks;

if (args is ["scores"])
{
    Scorecard.Print(("paper's model", Problems.PaperModel.Build()), ("defaults", TsdInversion.CreateBuilder().WithThreads(1).Build()));
    return;
}

// All cases in one process, so that their ratios come from one state of the machine.
Job job = Job.Default.WithToolchain(InProcessNoEmitToolchain.Instance).WithInvocationCount(1).WithUnrollFactor(1).WithWarmupCount(4).WithIterationCount(7).AsDefault();
IConfig config = DefaultConfig.Instance.AddJob(job).WithArtifactsPath(Path.Combine("artifacts", "benchmarks"));
Targets.Print(BenchmarkSwitcher.FromTypes([typeof(InversionBenchmarks)]).Run(args.Length > 0 ? args : ["--filter", "*"], config));
