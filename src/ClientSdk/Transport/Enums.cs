using System.Text.Json;

namespace RisGrpc.Transport;

/// <summary>Joins an enum of this library to the contract's by the names of their values.</summary>
internal static class Enums<TOwn, TWire>
    where TOwn : struct, Enum
    where TWire : struct, Enum
{
    private static readonly TOwn[] Own =
        Array.FindAll(Enum.GetValues<TOwn>(), value => Enum.IsDefined(typeof(TWire), value.ToString()));

    private static readonly TWire[] Wire = Array.ConvertAll(Own, value => Enum.Parse<TWire>(value.ToString()));

    public static TWire ToWire(TOwn value)
    {
        int index = Array.IndexOf(Own, value);
        if (index < 0)
        {
            string field = JsonNamingPolicy.SnakeCaseLower.ConvertName(typeof(TOwn).Name);
            throw new InvalidInputException($"{field}: {value} is not one of {string.Join(", ", Own)}");
        }

        return Wire[index];
    }

    /// <summary>The value of the same name, or the default one where the server left it unspecified.</summary>
    public static TOwn FromWire(TWire value)
    {
        int index = Array.IndexOf(Wire, value);
        return index < 0 ? default : Own[index];
    }
}
