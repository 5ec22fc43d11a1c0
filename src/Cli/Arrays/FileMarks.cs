using RisGrpc.Formats;

namespace RisGrpc.Cli.Arrays;

/// <summary>The variables that every file and JSON answer of risgrpc starts with.</summary>
internal static class FileMarks
{
    public const string ContentName = "format";
    public const string VersionName = "format_version";
    public const string IndexBaseName = "index_base";

    public const string ContentPrefix = "risgrpc ";
    public const string Network = "risgrpc network";
    public const string Result = "risgrpc result";

    /// <summary>Of the files that every release reads rightly.</summary>
    public const int FirstVersion = 1;

    /// <summary>It rises when an earlier release would misread a file, and marks only such files.</summary>
    public const int LatestVersion = 2;

    public static readonly string[] Names = [ContentName, VersionName, IndexBaseName];

    public static Variable[] Of(string content, int indexBase, int version = FirstVersion) =>
    [
        Variable.Of(ContentName, content),
        Variable.Of(VersionName, NdArray.Of([version])),
        Variable.Of(IndexBaseName, NdArray.Of([indexBase])),
    ];
}
