using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Conditioning;

/// <summary>What a <see cref="Conditioner"/> has found so far in the way of the source, in the rig's terms.</summary>
internal sealed class Interference
{
    /// <summary>Steady sources that are closer than this are one, found twice.</summary>
    private const double SameSourceMetres = 0.75;

    public List<Point3> SteadySources { get; } = [];

    /// <summary>The best guess for a steady sound in the room that no place fits clearly.</summary>
    public Point3? VagueSteadySource { get; set; }

    /// <summary>Hiss or buzz that is the same in all channels.</summary>
    public bool HasCommonNoise { get; set; }

    /// <summary>The share of its amplitude that each channel leaks into each other one. 0 if none was found.</summary>
    public float Crosstalk { get; set; }

    /// <summary>Whether the channels are mostly one and the same signal, which no unmixing can undo.</summary>
    public bool IsOneSignal { get; set; }

    /// <summary>The microphones that hear nothing, though their channels are not silent.</summary>
    public ChannelSet Deaf { get; set; }

    /// <summary>The microphones that are wired the other way round from most.</summary>
    public ChannelSet Inverted { get; set; }

    public static bool IsAmong(List<Point3> sources, Point3 position)
    {
        foreach (Point3 known in sources)
        {
            if (known.DistanceTo(position) < SameSourceMetres)
            {
                return true;
            }
        }

        return false;
    }

    public void AddSteadySource(Point3 position)
    {
        if (!IsAmong(SteadySources, position))
        {
            SteadySources.Add(position);
        }
    }
}
