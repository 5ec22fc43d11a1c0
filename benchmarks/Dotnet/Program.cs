using System.Text.Json;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;
using RisGrpc.Benchmarks;

// The last line of the output is JSON, for compare.py.
switch (args)
{
    case ["kernels"]:
        var job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance)
            .WithWarmupCount(2).WithIterationCount(15).WithIterationTime(TimeInterval.FromMilliseconds(100));
        var config = DefaultConfig.Instance.AddJob(job);
        var figures = BenchmarkRunner.Run<Products>(config).Reports.ToDictionary(
            report => string.Join(' ', [
                report.BenchmarkCase.Descriptor.WorkloadMethod.Name,
                .. report.BenchmarkCase.Parameters.Items.Select(parameter => parameter.Value)]),
            report => report.ResultStatistics!.Min * 1e-9);
        foreach (var report in BenchmarkRunner.Run<CoreLimits>(config).Reports)
        {
            var name = report.BenchmarkCase.Descriptor.WorkloadMethod.Name;
            figures[name] = CoreLimits.Work(name) / (report.ResultStatistics!.Min * 1e-9);
        }

        Console.WriteLine(JsonSerializer.Serialize(figures));
        return 0;
    case ["throughput"]:
        Console.WriteLine(JsonSerializer.Serialize(await Throughput.SolvesPerSecondAsync()));
        return 0;
    default:
        Console.Error.WriteLine("Expected \"kernels\" or \"throughput\". benchmarks/run runs both.");
        return 2;
}
