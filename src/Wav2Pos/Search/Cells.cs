using System.Numerics;
using Wav2Pos.Geometry;

namespace Wav2Pos.Search;

/// <summary>Boxes of one size, by their centres, stored per axis so that a vector holds several.</summary>
internal sealed class Cells(int capacity)
{
    public float[] X { get; } = new float[Padded(capacity)];

    public float[] Y { get; } = new float[Padded(capacity)];

    public float[] Z { get; } = new float[Padded(capacity)];

    public int Count { get; private set; }

    /// <summary>In metres.</summary>
    public Point3 Size { get; private set; }

    public double LongestSide => Math.Max(Size.X, Math.Max(Size.Y, Size.Z));

    public Point3 this[int cell] => new(X[cell], Y[cell], Z[cell]);

    /// <summary>A count rounded up to whole vectors.</summary>
    public static int Padded(int count) => (count + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;

    /// <summary>Fills a box with at most so many cells, as near to cubes as it allows, and no smaller than is of use.</summary>
    public static Cells Filling(Box box, int most, double finestMetres)
    {
        Point3 extent = box.Size;
        double side = finestMetres;
        int Along(double metres) => Math.Max(1, (int)Math.Ceiling(metres / side));
        while ((double)Along(extent.X) * Along(extent.Y) * Along(extent.Z) > most)
        {
            side *= 1.02;
        }

        (int across, int deep, int high) = (Along(extent.X), Along(extent.Y), Along(extent.Z));
        var cells = new Cells(across * deep * high) { Size = new Point3(extent.X / across, extent.Y / deep, extent.Z / high) };
        for (int cell = 0; cell < across * deep * high; cell++)
        {
            (int x, int y, int z) = (cell % across, cell / across % deep, cell / (across * deep));
            cells.Add(box.Min + new Point3((x + 0.5) * cells.Size.X, (y + 0.5) * cells.Size.Y, (z + 0.5) * cells.Size.Z));
        }

        return cells;
    }

    /// <summary>Becomes the halves of the chosen parents, along each axis that is not already much the shortest.</summary>
    public void Split(Cells parents, ReadOnlySpan<int> chosen)
    {
        static double FromMiddle(int part, int parts) => part - ((parts - 1) / 2.0);
        int Parts(double side) => side > 0.5 * parents.LongestSide ? 2 : 1;
        (int across, int deep, int high) = (Parts(parents.Size.X), Parts(parents.Size.Y), Parts(parents.Size.Z));
        Size = new Point3(parents.Size.X / across, parents.Size.Y / deep, parents.Size.Z / high);
        Count = 0;
        for (int part = 0; part < across * deep * high; part++)
        {
            (int x, int y, int z) = (part % across, part / across % deep, part / (across * deep));
            Point3 offset = new(FromMiddle(x, across) * Size.X, FromMiddle(y, deep) * Size.Y, FromMiddle(z, high) * Size.Z);
            foreach (int parent in chosen)
            {
                Add(parents[parent] + offset);
            }
        }
    }

    private void Add(Point3 centre)
    {
        (X[Count], Y[Count], Z[Count]) = ((float)centre.X, (float)centre.Y, (float)centre.Z);
        Count++;
    }
}
