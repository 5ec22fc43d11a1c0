using System.Numerics;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Networks;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Plots;

/// <summary>Where a network's nodes stand, as x + iy in metres.</summary>
internal sealed record Sites(Complex[] Cells, Complex[] Surfaces, Complex[] Users)
{
    /// <summary>From the variable cell_positions, and ris_positions and user_positions if there.</summary>
    public static Sites Read(Catalog catalog, Drops drops)
    {
        IReadOnlyList<InputFile> files = drops.Files is [var own] ? [catalog.Open(own)] : catalog.Searched;
        Complex[] Points(string name)
        {
            if (catalog.Matches(name, files) is not [var (file, variable), ..])
            {
                return [];
            }

            var rows = file.Numbers(variable);
            var drop = drops.Positions[0];
            rows = rows.Shape is [var count, _, _] && drop < count ? rows.At(0, drop) : rows;
            var values = rows.ToArray();
            return rows.Shape is [2 or 3] or [_, 2 or 3] && !rows.IsComplex && values.All(Complex.IsFinite)
                ? [.. values.Chunk(rows.Shape[^1]).Select(row => new Complex(row[0].Real, row[1].Real))]
                : throw new InputException($"--map: {name} is {Shapes.Format(rows.Shape)}; expected a row of finite "
                    + "(x, y) or (x, y, z) for each node.");
        }

        var sites = new Sites(Points("cell_positions"), Points("ris_positions"), Points("user_positions"));
        int cells = drops.Length(Axis.Cell);
        return sites.Cells.Length == cells ? sites : throw new InputException(
            $"--map: needs the variable cell_positions, with a row (x, y) for each of the {cells} cells.");
    }

    public int NearestCell(Complex point) => Cells.Index().MinBy(cell => (cell.Item - point).Magnitude).Index;

    /// <summary>
    /// Each cell's Voronoi region, within a hexagon that holds its nodes. A hexagonal layout gets its own hexagons.
    /// </summary>
    public Complex[][] Regions()
    {
        var gap = Cells.SelectMany(cell => Cells.Select(other => other - cell)).Where(step => step != 0)
            .DefaultIfEmpty().MinBy(step => step.Magnitude);
        var normals = Enumerable.Range(0, 6)
            .Select(side => Complex.FromPolarCoordinates(1, gap.Phase + (side * Math.PI / 3))).ToArray();
        double apothem = Surfaces.Concat(Users).Select(point => point - Cells[NearestCell(point)])
            .SelectMany(offset => normals.Select(normal => (offset / normal).Real)).Append(gap.Magnitude / 2).Max();
        var corner = (apothem > 0 ? apothem : 1) * new Complex(1, 1 / Math.Sqrt(3));
        return [.. Cells.Select(cell => Cells.Aggregate(
            Array.ConvertAll(normals, normal => cell + (normal * corner)),
            (polygon, other) => NearerPart(polygon, cell, other)))];
    }

    /// <summary>The part of a convex polygon that is at least as near to one point as to another.</summary>
    private static Complex[] NearerPart(Complex[] corners, Complex own, Complex other)
    {
        double Side(Complex point) => ((point - ((own + other) / 2)) * Complex.Conjugate(own - other)).Real;

        List<Complex> kept = [];
        foreach (var (here, next) in corners.Zip([.. corners.Skip(1), .. corners.Take(1)]))
        {
            if (Side(here) >= 0)
            {
                kept.Add(here);
            }

            if (Side(here) * Side(next) < 0)
            {
                kept.Add(here + ((next - here) * Side(here) / (Side(here) - Side(next))));
            }
        }

        return [.. kept];
    }
}
