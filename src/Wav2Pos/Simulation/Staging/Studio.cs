using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Simulation.Staging;

/// <summary>All that can stay from one scene to the next: the room, its furniture, the microphones and their wiring.</summary>
internal sealed class Studio
{
    /// <param name="settings">What to draw.</param>
    /// <param name="random">Draws what every room has.</param>
    /// <param name="fittings">Draws what only a lived-in room has, which so leaves the rest as it is.</param>
    public Studio(SceneSettings settings, Random random, Random fittings)
    {
        Room = RoomPlan.Draw(settings, random.Fork());
        (Stated, Positions) = MicrophonePlan.Draw(settings, Room.Bounds, random.Fork());
        Furniture? furniture = settings.LivedIn ? FurniturePlan.Draw(Room.Bounds, Positions, fittings.Fork()) : null;
        Capsules = Array.ConvertAll(Positions, at => settings.LivedIn ? Capsule.Draw(at, Room.Bounds, fittings) : Capsule.Ideal);
        PolarPattern[] patterns = Array.ConvertAll(Capsules, capsule => capsule.Pattern);
        Renderer = new RoomRenderer(Room, Positions, settings.TrebleDamping.Draw(random), random.Fork(), patterns, furniture);
        Chain = new RecordingChain(settings, Capsules, random.Fork());
        Chain.Obstruct(Renderer);
    }

    public ShoeboxRoom Room { get; }

    /// <summary>The microphones as measured with a tape.</summary>
    public MicrophoneArray Stated { get; }

    /// <summary>Where they really are.</summary>
    public Point3[] Positions { get; }

    public Capsule[] Capsules { get; }

    public RoomRenderer Renderer { get; }

    public RecordingChain Chain { get; }

    /// <summary>[microphone][sample].</summary>
    public float[][] Silence(int length) => [.. Positions.Select(_ => new float[length])];

    /// <summary>[microphone][sample] of a source at rest, whose sound is made to the length that the room needs.</summary>
    public float[][] Play(Point3 place, Func<int, float[]> sound, int length, CancellationToken cancellation)
    {
        float[][] heard = Silence(length);
        int preRoll = Renderer.MemorySamples;
        Renderer.Add(heard, Emitter.Omnidirectional(place), sound(preRoll + length), preRoll, cancellation);
        return heard;
    }
}
