using System.CommandLine;
using RisGrpc.Cli.Arrays;

namespace RisGrpc.Cli.Flags;

/// <summary>Flags that each set one member of a record. A new one is one call of <see cref="Add"/>.</summary>
/// <param name="command">Is given the flags.</param>
/// <param name="group">That of the variables which stand for them.</param>
internal sealed class FlagTable<T>(Command command, string? group = null)
{
    private readonly List<Func<T, Settings, T>> setters = [];

    /// <summary>Adds a flag. Its setter is called only for a value other than null or false.</summary>
    public void Add<TValue>(Option<TValue> flag, Func<T, TValue, T> set)
    {
        command.Options.Add(flag);
        setters.Add((record, settings) =>
            settings.Get(flag, group) is { } value and not false ? set(record, value) : record);
    }

    public void Switch(string name, string help, Func<T, T> set) =>
        Add(new Option<bool>(name) { Description = help }, (record, _) => set(record));

    public void Count(string name, string help, Func<T, int, T> set) =>
        Add(new Option<int?>(name) { HelpName = "count", Description = help }, (record, n) => set(record, n!.Value));

    public void Number(string name, string help, Func<T, double, T> set) =>
        Add(Literal.Flag(name, help), (record, value) => set(record, value!.Value));

    public void Choice<TEnum>(string name, string help, Func<T, TEnum, T> set)
        where TEnum : struct, Enum => Add(
            new Option<string>(name) { Description = $"{Names.All<TEnum>()}. {help}" },
            (record, word) => set(record, Names.Parse<TEnum>(word)));

    public T Read(T defaults, Settings settings) => setters.Aggregate(defaults, (record, set) => set(record, settings));
}
