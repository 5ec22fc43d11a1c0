using System.Text;
using RisGrpc.Formats.Files;

namespace RisGrpc.Formats.Tests.Tables;

public class TableTests
{
    [Theory]
    [InlineData("Speed (Mbit/s)\n1,5\n2\n", "speed", 1.5e6, 2e6)]
    [InlineData("id,speed_kbps\n2,5\n1,7\nTotal,12\n", "speed", 5e3, 7e3)]
    [InlineData("y;x\n1.500;1\n2.000.000;1\n", "y", 1500, 2e6)]
    [InlineData("y,x\n\"1,500\",0.5\n1.500,1\n", "y", 1500, 1.5)]
    [InlineData("name,Level (dBm)\na,-30\nb,0\n", "level", 1e-6, 1e-3)]
    [InlineData("peakPower [mW]\n200\n1e3", "peak_power", 0.2, 1)]
    [InlineData("Speed (Mbit/s) per lane\n1\n2\n", "speed_per_lane", 1e6, 2e6)]
    [InlineData("Run 7\n\nid;Length\n-;km\n1;0,5\n2;3\nby hand", "length", 500, 3000)]
    [InlineData("sep=,\nBias V1;V2,y\n0;0,5\n0;5,7\n", "y", 5, 7)]
    [InlineData("Bias,y\n1;on,5\n2;off,7\n", "y", 5, 7)]
    [InlineData("Bias, V;Speed, kbps\n0,5;5,5\n1,5;7,5\n", "speed", 5500, 7500)]
    [InlineData("bias,?,?\n1,2,3\n4,5,6\n", "column_3", 3, 6)]
    [InlineData("1e6\n2.5e6\n", "t", 1e6, 2.5e6)]
    [InlineData("1\n2\n\0\0\0", "t", 1, 2)]
    [InlineData("0.95,\n-0.5,\n", "t", 0.95, -0.5)]
    [InlineData("0.95;\n-0.5;\n", "t", 0.95, -0.5)]
    [InlineData("Speed (kbps),\n1.5,\n2,\n", "speed", 1500, 2000)]
    public void ColumnsAreConvertedFromTheirUnits(string text, string name, double first, double second) =>
        Assert.Equal([first, second], Read(text, name), (a, b) => (a - b).Magnitude <= 1e-12 * a.Magnitude);

    [Theory]
    [InlineData("x,y\n0,9,92\n", "y", "line 2 has 3 cells")]
    [InlineData("x,y\n0.9,92\n\n0.8,\n", "y", "line 4, column 2: expected a number, found an empty")]
    [InlineData("1\n-1\nNaN\n0.5\n", "t", "line 3, column 1: expected a number, found 'NaN'")]
    [InlineData("#N/A\n1\n2\n", "t", "line 1, column 1: expected a number, found '#N/A'")]
    [InlineData("1,2\n3,4\nnan\n", "t", "line 3, column 1")]
    [InlineData("1,2\n#DIV/0!,NA\n3,4\n", "t", "line 2, column 1")]
    [InlineData("1\n-1\nbroken\n0.5\n", "t", "line 1 holds numbers, but line 3 has the text 'broken'")]
    [InlineData("a,1\nb,broken\nc,3\n", "t", "line 1 holds numbers")]
    [InlineData("Bias V1;V2,Phase (deg)\n0;0,0\n0;5,90\n", "phase", "separated by ';' or by ','")]
    [InlineData("Bias,Phase (deg)\n0;0,0\n0;5,90\n", "phase", "separated by ';' or by ','")]
    [InlineData("x;y\n1;1.500\n", "y", "'1.500' could be 1.5 or 1500")]
    [InlineData("speed (MB/s)\n1\n", "speed", "'MB/s' is not known")]
    [InlineData("speed MB/s\n1\n", "speed", "'MB/s' is not known")]
    [InlineData("speed_kbit\n1\n", "speed", "'kbit' is not known")]
    [InlineData("User,Demand\n", "demand", "starts with 'User,Demand', but it has no row of numbers")]
    [InlineData("100\n2\0\0\n300\n", "t", "line 2 has NUL bytes")]
    [InlineData("100\n200\n3\0\0\0", "t", "line 3 has NUL bytes")]
    [InlineData("x,Level (dBm)\n1,(80)\n2,81-\n", "level", "Write plain numbers in place of '(80)'")]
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
    [InlineData("1O00\n2000\n", "line 1, '1O00', is taken as text")]
    [InlineData("O.5\n1\n", "line 1, 'O.5'")]
    [InlineData("'1e6\n2e6\n", "line 1, ''1e6'")]
    [InlineData("2 Mbit/s\n3\n", "line 1, '2 Mbit/s'")]
    [InlineData("0.9 + 0.1i\n-0.9+0.1i\n", "line 1, '0.9 + 0.1i'")]
    [InlineData("i\n-1\n1\n", "line 1, 'i'")]
    [InlineData("-5 0.3\n3,1.2\n12,3\n", "line 1, '-5 0.3'")]
    [InlineData("x,y\n-5,0.3\n3,1.2\n12 3\n", "line 4, '12 3'")]
    [InlineData("x\r\n1.0\r\n\"\"\r\n2.0\r\n", "line 3 is an empty cell")]
    [InlineData("0\n(0.5+0j)\n0.5j\n", "pandas' header")]
    public void ARowThatMayBeLostOrAddedIsNamed(string text, string warning) =>
        Assert.Contains(warning, WarningOf(text));

    [Theory]
    [InlineData("S21\n1\n2\n")]
    [InlineData("2-bit states\n1\n-1\n")]
    [InlineData("# 28 GHz\n1\n-1\n")]
    [InlineData("28 GHz\nx,y\n1,2\n\"\"\n3,4\n1) measured twice\n")]
    [InlineData("0\n0.5\n")]
    public void OrdinaryHeadersAndNotesAreNot(string text) => Assert.Null(WarningOf(text));

    private static string? WarningOf(string text)
    {
        using var file = new ArrayFile("t.csv", new MemoryStream(Encoding.UTF8.GetBytes(text)));
        return file.Table!.Warning;
    }

    private static Complex[] Read(string text, string name)
    {
        using var file = new ArrayFile("t.csv", new MemoryStream(Encoding.UTF8.GetBytes(text)));
        return file.Numbers(file.Find(name)!).ToArray();
    }
}
