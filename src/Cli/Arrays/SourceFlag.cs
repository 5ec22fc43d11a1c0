using System.CommandLine;

namespace RisGrpc.Cli.Arrays;

/// <summary>A flag that names an array: by its numbers, its variable or its file.</summary>
internal sealed class SourceFlag : Option<string>
{
    public SourceFlag(Field field)
        : base(field.Flag)
    {
        Field = field;
        HelpName = "source";
        Description = field.Description;
    }

    public Field Field { get; }
}
