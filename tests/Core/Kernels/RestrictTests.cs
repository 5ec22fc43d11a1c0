using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Tests;

/// <summary>The copy of a few elements' and users' paths.</summary>
public class RestrictTests
{
    [Theory]
    [InlineData(Precision.Complex64, false, 1, 2)]
    [InlineData(Precision.Complex64, false, 2, 1)]
    [InlineData(Precision.Complex64, true, 1, 2)]
    [InlineData(Precision.Complex64, true, 2, 1)]
    [InlineData(Precision.Complex128, false, 2, 2)]
    [InlineData(Precision.Complex128, true, 2, 1)]
    public void ACopyHasTheSamePathsAndIsNoLarger(
        Precision precision, bool isCascaded, int directAntennas, int reflectedAntennas)
    {
        var sample = new Sample { Precision = precision, IsCascaded = isCascaded, Antennas = reflectedAntennas };
        var direct = (sample with { Antennas = directAntennas }).DirectTensor;
        using var source = isCascaded
            ? new Channels(direct, null, null, sample.CascadedTensor)
            : new Channels(direct, sample.IncidentTensor, sample.ReflectedTensor, null);
        int[] elements = [.. Enumerable.Range(0, sample.Count).Reverse()];
        int[] users = [6, 0, 1, 2, 4, 5];

        using var copy = source.Restrict(elements, users);

        Expect.AtMost(source.Dimensions.ChannelBytes, copy.Dimensions.ChannelBytes);
        Assert.Equal(2 * sample.Cells, copy.Dimensions.Rows);
        foreach (var at in Sample.Indices([2, sample.Cells, elements.Length, users.Length]))
        {
            var expected = sample.Path(0, at[0] % reflectedAntennas, at[1], elements[at[2]], users[at[3]]);
            Assert.Equal(expected, copy.Path(0, (at[0] * sample.Cells) + at[1], at[2], at[3]));
        }
    }

    [Fact]
    public void ANetworkWithoutSurfacesKeepsItsTransmitters()
    {
        using var source = new Channels(new Sample { Antennas = 2 }.DirectTensor, null, null, null);

        using var copy = source.Restrict([], [1, 2]);

        Assert.Equal(6, copy.Dimensions.Rows);
        Assert.Equal(2, copy.Dimensions.Users);
    }

    [Fact]
    public void CopyingCanBeCancelled()
    {
        using var source = new Sample().Channels();

        Assert.Throws<OperationCanceledException>(() => source.Restrict([0], [0], new CancellationToken(true)));
    }
}
