using RisGrpc.Core.Kernels;

namespace RisGrpc.Core.Tests;

/// <summary>The cores that solves share.</summary>
public class SharingTests
{
    [Fact]
    public void EachItemRunsOnceThroughNestedAndRepeatedBatches()
    {
        using var cores = new Cores(1000, default);
        var counts = new int[5 * 7];
        for (var round = 0; round < 200; round++)
        {
            cores.For(5, outer => cores.For(7, inner => Interlocked.Increment(ref counts[(7 * outer) + inner])));
        }

        Assert.All(counts, count => Assert.Equal(200, count));
    }

    [Fact]
    public void AHelperTakesPartAndItsErrorReachesTheCaller()
    {
        using var cores = new Cores(1000, default);
        using var helped = new ManualResetEventSlim();

        Assert.Throws<ArithmeticException>(() => cores.For(2, item =>
        {
            if (item == 1)
            {
                helped.Set();
                throw new ArithmeticException();
            }

            Assert.True(helped.Wait(TimeSpan.FromMinutes(1)));
        }));
    }

    [Fact]
    public void AThreadLeavesItsCoreAndStaysFreeToUseAll()
    {
        static string? Allowed() => OperatingSystem.IsLinux()
            ? File.ReadLines("/proc/thread-self/status").Single(
                line => line.StartsWith("Cpus_allowed:", StringComparison.Ordinal))
            : null;
        var before = Allowed();

        // The system may move the thread back at once, but not every time.
        var hasMoved = Enumerable.Range(0, 100).Any(_ =>
        {
            var core = Affinity.CurrentCore;
            Affinity.Leave(core);
            return Affinity.CurrentCore != core;
        });

        Assert.True(hasMoved || !OperatingSystem.IsLinux() || Environment.ProcessorCount == 1);
        Assert.Equal(before, Allowed());
    }
}
