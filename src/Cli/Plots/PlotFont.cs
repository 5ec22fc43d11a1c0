using System.Reflection;
using System.Runtime.Loader;
using ScottPlot;
using SkiaSharp;

namespace RisGrpc.Cli.Plots;

/// <summary>Answers every request for a font with Inter, so that a machine with no fonts draws the same.</summary>
internal sealed class PlotFont : IFontResolver
{
    private static readonly Assembly Holder = LoadHolder();
    private readonly SKTypeface regular = Load("/Assets/Inter-Regular.ttf");
    private readonly SKTypeface heavy = Load("/Assets/Inter-SemiBold.ttf");

    public SKTypeface CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) =>
        weight == FontWeight.Bold ? heavy : regular;

    public SKTypeface CreateTypeface(string fontName, bool bold, bool italic) => bold ? heavy : regular;

    private static Assembly LoadHolder()
    {
        using var bytes = typeof(PlotFont).Assembly.GetManifestResourceStream("font-assembly")!;
        return new AssemblyLoadContext("font").LoadFromStream(bytes);
    }

    // The resource is an index (its length, a version, then each file's name, offset and size) followed by the files.
    private static SKTypeface Load(string name)
    {
        var archive = Holder.GetManifestResourceStream("!AvaloniaResources")!;
        using var reader = new BinaryReader(archive);
        int indexBytes = reader.ReadInt32();
        archive.Position += sizeof(int);
        int files = reader.ReadInt32();
        var (_, offset, size) = Enumerable.Range(0, files)
            .Select(_ => (Name: reader.ReadString(), reader.ReadInt32(), reader.ReadInt32()))
            .First(file => file.Name == name);
        archive.Position = sizeof(int) + indexBytes + offset;
        return SKTypeface.FromData(SKData.CreateCopy(reader.ReadBytes(size)));
    }
}
