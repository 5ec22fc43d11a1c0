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

    /// <summary>It rises when an earlier release would misread a file, and marks only such files.</summary>
    public const int LatestVersion = 3;

    public static readonly string[] Names = [ContentName, VersionName, IndexBaseName];

    /// <summary>The variables, with their marks in front.</summary>
    public static Variable[] Marked(string content, int indexBase, Variable[] variables) =>
    [
        Variable.Of(ContentName, content),
        Variable.Of(VersionName, NdArray.Of([variables.Select(FirstVersionWith).Append(1).Max()])),
        Variable.Of(IndexBaseName, NdArray.Of([indexBase])),
        .. variables,
    ];

    // An earlier release would pass over the variable and solve another problem, so it must refuse the file.
    private static int FirstVersionWith(Variable variable) => variable.Name.Split('_') switch
    {
        ["access"] or ["power", "allocation"] or ["subcarriers"] or ["precoders"] => 3,
        ["rate", ..] or ["interference"] or ["max", "streams"] or ["skip", "unreachable"] => 2,
        _ => 1,
    };
}
