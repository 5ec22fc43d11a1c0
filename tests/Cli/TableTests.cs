using System.Text;
using RisGrpc.Cli.Files;
using RisGrpc.Cli.Inputs;

namespace RisGrpc.Cli.Tests;

public class TableTests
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
            using var file = new ArrayFile("t", new MemoryStream([.. encoding.Preamble, .. encoding.GetBytes(text)]));
            var states = file.Numbers(file.Find("codebook")!).ToArray();

            Assert.Equal([new Complex(0, 0.5), -1], states, (a, b) => (a - b).Magnitude < 1e-6);
        }
    }

    [Theory]
    [InlineData("Demand (Mbit/s)\n1,5\n2\n", "demand", 1.5e6, 2e6)]
    [InlineData("user,demand_kbps\n2,5\n1,7\nTotal,12\n", "demand", 7e3, 5e3)]
    [InlineData("demand;x\n1.500;1\n2.000.000;1\n", "demand", 1500, 2e6)]
    [InlineData("demand,x\n\"1,500\",0.5\n1.500,1\n", "demand", 1500, 1.5)]
    [InlineData("name,Noise (dBm)\na,-30\nb,0\n", "noise_power", 1e-6, 1e-3)]
    [InlineData("Noise figure (dB)\n7\n9\n", "noise_figure", 7, 9)]
    [InlineData("txPower [mW]\n200\n1e3", "tx_power", 0.2, 1)]
    [InlineData("Demand (Mbit/s) per user\n1\n2\n", "demand_per_user", 1e6, 2e6)]
    [InlineData("User no.,demand\n2,5\n1,7\n", "demand", 7, 5)]
    [InlineData("User,demand\n2.0,5\n1.0,7\n", "demand", 7, 5)]
    [InlineData("User;demand\n1,00E+00;5\n0,00E+00;7\n", "demand", 7, 5)]
    [InlineData("sep=,\nBias V1;V2,demand\n0;0,5\n0;5,7\n", "demand", 5, 7)]
    [InlineData("Bias,demand\n1;on,5\n2;off,7\n", "demand", 5, 7)]
    [InlineData("Bias, V;Demand, kbps\n0,5;5,5\n1,5;7,5\n", "demand", 5500, 7500)]
    [InlineData("Cell,Tx power (dBm)\n2,40\n1,30\n", "tx_power", 1, 10)]
    [InlineData("Cell,demand\n2,5\n1,7\n", "demand", 5, 7)]
    [InlineData("bias,?,?\n1,2,3\n4,5,6\n", "column_3", 3, 6)]
    [InlineData("1e6\n2.5e6\n", "t", 1e6, 2.5e6)]
    [InlineData("CQI,Code rate,Efficiency,SINR\n1,78,0.15,-6.7\n2,120,0.23,-4.7\n", "rates", 0.15, 0.23)]
    [InlineData("SNR (linear),Rate (bit/s/Hz)\n1,1\n100,6\n", "sinr_db", 0, 20)]
    public void ColumnsAreConvertedFromTheirUnits(string text, string name, double first, double second) =>
        Assert.Equal([first, second], Read(text, name), (a, b) => (a - b).Magnitude <= 1e-12 * a.Magnitude);

    [Theory]
    [InlineData("amplitude,phase\n1,0\n1,3.14\n", "codebook", "could be deg or rad")]
    [InlineData("amplitude,phase\n-1.2,92\n", "codebook", "could be dB or linear")]
    [InlineData("S11,phase\n0.9,92\n", "codebook", "no column of amplitudes")]
    [InlineData("mag,phase A,phase B\n1,92,93\n", "codebook", "Keep one of them")]
    [InlineData("amplitude,phase\n0,9,92\n", "codebook", "line 2 has 3 cells")]
    [InlineData("amplitude,phase\n0.9,92\n\n0.8,\n", "codebook", "line 4, column 2: expected a number, found an empty")]
    [InlineData("1\n-1\nNaN\n0.5\n", "t", "line 3, column 1: expected a number, found 'NaN'")]
    [InlineData("#N/A\n1\n2\n", "t", "line 1, column 1: expected a number, found '#N/A'")]
    [InlineData("1,2\n3,4\nnan\n", "t", "line 3, column 1")]
    [InlineData("1,2\n#DIV/0!,NA\n3,4\n", "t", "line 2, column 1")]
    [InlineData("1\n-1\nbroken\n0.5\n", "t", "line 1 holds numbers, but line 3 has the text 'broken'")]
    [InlineData("a,1\nb,broken\nc,3\n", "t", "line 1 holds numbers")]
    [InlineData("Bias V1;V2,Phase (deg)\n0;0,0\n0;5,90\n", "codebook", "separated by ';' or by ','")]
    [InlineData("Bias,Phase (deg)\n0;0,0\n0;5,90\n", "codebook", "separated by ';' or by ','")]
    [InlineData("user;demand\n1;1.500\n", "demand", "'1.500' could be 1.5 or 1500")]
    [InlineData("demand (MB/s)\n1\n", "demand", "'MB/s' is not known")]
    [InlineData("tx_power (dB)\n30\n", "tx_power", "could be dBm or dBW")]
    [InlineData("SINR,rate\n1,1\n3,2\n", "sinr_db", "could be dB or linear")]
    [InlineData("SINR (dB),rate (Mbit/s)\n1,1\n", "rates", "Divide it by the bandwidth")]
    public void AnAmbiguousTableIsRefusedWithItsCause(string text, string name, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(text, name)).Message);

    [Theory]
    [InlineData("!CSV A.01.01\nBEGIN CH1_DATA\nFreq(Hz),S21(DB),S21(DEG)\n1e9,-6.0206,90\n2e9,0,180\nEND\n")]
    [InlineData("S21(RAD),S11(DB),S21(MAG)\n1.570796,-9,0.5\n3.141593,-9,1\n")]
    [InlineData("Freq(Hz),S21(REAL),S21(IMAG)\n1e9,0,0.5\n2e9,-1,0\n")]
    public void ANetworkAnalysersTwoColumnsAreOneVariable(string text) =>
        Assert.Equal([new Complex(0, 0.5), -1], Read(text, "s21"), (a, b) => (a - b).Magnitude < 1e-6);

    [Fact]
    public void ATableWithoutAHeaderIsOneMatrix() =>
        Assert.Equal([1, new(2, -1), 3, 4, 5, 6], Read("1,2-1i,3\n4,(5+0j),6\n", "t"));

    [Theory]
    [InlineData("0dBW", "0", 1)]
    [InlineData("200mW,100 mW", "200,100", 0)]
    [InlineData("P dBm", "P", 1e-3)]
    public void PowersTakeAUnit(string text, string source, double wattsAtZero)
    {
        var (found, toWatts) = Literal.PowerUnit(text)!.Value;

        Assert.Equal(source, found);
        Assert.Equal(wattsAtZero, toWatts(0), 15);
        Assert.Null(Literal.PowerUnit("P_dBm") ?? Literal.PowerUnit("pow"));
    }

    [Fact]
    public void AStateMayBeInDecibels()
    {
        Assert.Equal([new Complex(0, 0.1)], Literal.Parse("-20dB@90")!.ToArray());
        Assert.Contains("-1.2dB@92", Literal.Warning("1@0,-1.2@92"));
        Assert.Null(Literal.Warning("-1.2dB@92,-1"));
    }

    private static Complex[] Read(string text, string name)
    {
        using var file = new ArrayFile("t.csv", new MemoryStream(Encoding.UTF8.GetBytes(text)));
        return file.Numbers(file.Find(name)!).ToArray();
    }
}
