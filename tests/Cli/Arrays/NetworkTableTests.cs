using System.Text;
using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;
using RisGrpc.Formats.Files;

namespace RisGrpc.Cli.Tests.Arrays;

/// <summary>What the columns of a table mean for a network. How its text is read is in tests/Formats.</summary>
public class NetworkTableTests
{
    // Half the amplitude at a quarter turn, and the whole at a half turn back.
    [Theory]
    [InlineData("amplitude,phase\n0.5,90\n1,-180\n")]
    [InlineData("Measured at 5.5 GHz\r\n\r\nAmplitude (dB);Phase (deg)\r\n-6,0206;90\r\n0;-180\r\n")]
    [InlineData("Run 7;;\nFrequency;5,5;\n;;\nState;Angle [rad];|S11|\noff;1,570796;0,5\non;-3,141593;1\nby VNA;;")]
    [InlineData("sep=;\nRe(Γ);Im(Γ)\n0;0,5\n\u22121;0")]
    [InlineData("\tmag_db\tphaseDeg\n0\t-6.0206\t90\n1\t0\t180\n")]
    [InlineData("Phase,Loss,Note\n°,dB,\n90,\"6,0206\",a\n180,0,b\n")]
    [InlineData("Bias,Gain (dB),Phase (deg)\nV,-,-\n0.5,-6.0206,90\n1.5,0,180\n")]
    [InlineData("# real imag\n0   0.5\n  -1  0\n")]
    [InlineData("bias (V),Magnitude in dB,Phase/°,note\r0.7, -6.0206, 90,\"a, \"\"b\"\"\nc\"\r3,0,180,\r")]
    public void StatesAreFoundByTheirHeader(string text)
    {
        Encoding[] encodings = [new UTF8Encoding(), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode];
        foreach (var encoding in encodings)
        {
            var states = Read([.. encoding.Preamble, .. encoding.GetBytes(text)], "codebook");

            Assert.Equal([new Complex(0, 0.5), -1], states, (a, b) => (a - b).Magnitude < 1e-6);
        }
    }

    [Theory]
    [InlineData("demand\n1,5\n2\n", "demand", 1.5, 2)]
    [InlineData("user,demand_kbps\n2,5\n1,7\nTotal,12\n", "demand", 7e3, 5e3)]
    [InlineData("name,Noise (dBm)\na,-30\nb,0\n", "noise_power", 1e-6, 1e-3)]
    [InlineData("Noise figure (dB)\n7\n9\n", "noise_figure", 7, 9)]
    [InlineData("Transmit power [mW]\n200\n1e3", "tx_power", 0.2, 1)]
    [InlineData("User no.,demand\n2,5\n1,7\n", "demand", 7, 5)]
    [InlineData("user_idx,demand\n2,5\n1,7\n", "demand", 7, 5)]
    [InlineData("userid,demand\n2,5\n1,7\n", "demand", 7, 5)]
    [InlineData("State,Phase (deg)\n1,180\n0,0\n", "codebook", 1, -1)]
    [InlineData("State,Phase (deg)\n1,180\n0,0\n", "coefficients", -1, 1)]
    [InlineData("Element,Phase (deg)\n2,180\n1,0\n", "coefficients", 1, -1)]
    [InlineData("Element,State\n2,3\n1,0\n", "state", 0, 3)]
    [InlineData("User,demand\n2.0,5\n1.0,7\n", "demand", 7, 5)]
    [InlineData("User;demand\n1,00E+00;5\n0,00E+00;7\n", "demand", 7, 5)]
    [InlineData("Cell,Tx power (dBm)\n2,40\n1,30\n", "tx_power", 1, 10)]
    [InlineData("Cell,demand\n2,5\n1,7\n", "demand", 5, 7)]
    [InlineData("CQI,Code rate,Efficiency,SINR\n1,78,0.15,-6.7\n2,120,0.23,-4.7\n", "rates", 0.15, 0.23)]
    [InlineData("SNR (linear),Rate (bit/s/Hz)\n1,1\n100,6\n", "sinr_db", 0, 20)]
    public void ColumnsAreConvertedFromTheirUnits(string text, string name, double first, double second) =>
        Assert.Equal([first, second], Read(text, name), (a, b) => (a - b).Magnitude <= 1e-12 * a.Magnitude);

    [Theory]
    [InlineData("amplitude,phase\n1,0\n1,3.14\n", "codebook", "could be deg or rad")]
    [InlineData("amplitude,phase\n-1.2,92\n", "codebook", "could be dB or linear")]
    [InlineData("S11,phase\n0.9,92\n", "codebook", "no column of amplitudes")]
    [InlineData("mag,phase A,phase B\n1,92,93\n", "codebook", "Keep one of them")]
    [InlineData("tx_power (dB)\n30\n", "tx_power", "could be dBm or dBW")]
    [InlineData("SINR,rate\n1,1\n3,2\n", "sinr_db", "could be dB or linear")]
    [InlineData("SINR (dB),rate (Mbit/s)\n1,1\n", "rates", "Divide it by the bandwidth")]
    public void AnAmbiguousTableIsRefusedWithItsCause(string text, string name, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(text, name)).Message);

    [Theory]
    [InlineData("ID,demand\n2,5\n1,7\n", "demand", true)]
    [InlineData(",demand\n1,5\n0,7\n", "demand", true)]
    [InlineData("Surface,Element,Phase\n0,0,0\n1,0,90\n0,1,0\n1,1,90\n", "coefficients", true)]
    [InlineData("Surface,Element,Phase\n0,0,0\n0,1,90\n1,0,0\n1,1,90\n", "coefficients", false)]
    [InlineData("ID,demand\n1,5\n2,7\n", "demand", false)]
    [InlineData("Serving cell,demand\n2,5\n1,7\n", "demand", false)]
    [InlineData("Real,Imaginary\n1,0\n0,1\n", "codebook", false)]
    [InlineData("State,Phase\noff,0\non,180\n", "codebook", false)]
    public void AnOrderInDoubtGetsAWarning(string text, string name, bool isInDoubt)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        using var file = new ArrayFile("t.csv", new MemoryStream(bytes), new NetworkTableRules());

        Assert.Equal(isInDoubt, file.Find(name)!.Warning is not null);
    }

    private static Complex[] Read(string text, string name) => Read(Encoding.UTF8.GetBytes(text), name);

    private static Complex[] Read(byte[] bytes, string name)
    {
        using var file = new ArrayFile("t.csv", new MemoryStream(bytes), new NetworkTableRules());
        return file.Numbers(file.Find(name)!).ToArray();
    }
}
