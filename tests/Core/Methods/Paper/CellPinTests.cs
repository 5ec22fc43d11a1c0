using System.Runtime.CompilerServices;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Methods.Paper;

namespace RisGrpc.Core.Tests;

public class CellPinTests
{
    [Fact]
    public void ACancelledCellLetsGoOfItsPaths()
    {
        var bytes = CancelWhilePacking();

        GC.Collect();

        // A pin that was left would keep the array alive.
        Assert.False(bytes.IsAlive);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference CancelWhilePacking()
    {
        // This shape has its lanes over the transmitters, so making its product packs the incident link.
        var sample = new Sample { Cells = 4, Users = 12 };
        var bytes = sample.ReflectedTensor.Data.ToArray();
        var paths = new Channels(null, sample.IncidentTensor, sample.ReflectedTensor with { Data = bytes }, null);
        using var cores = new Cores(1, new CancellationToken(true));
        Assert.Throws<OperationCanceledException>(() => CellProblem.ProductOf(paths, cores));
        return new WeakReference(bytes);
    }
}
