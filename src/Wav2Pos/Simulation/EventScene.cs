using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Staging;

namespace Wav2Pos.Simulation;

/// <summary>The kinds of scene with separate sounds.</summary>
public enum EventKind
{
    /// <summary>
    /// A flying bat's sweeps of 4 ms from 80 to 30 kHz, 11 a second, in a room with hard walls. 7 microphones, 192 kHz.
    /// </summary>
    Bats,

    /// <summary>Claps here and there in a reverberant room. 6 microphones, 48 kHz.</summary>
    Claps,

    /// <summary>Birds that call from trees in and around a grid of 8 recorders 35 m apart, in a light wind. 48 kHz.</summary>
    Birds,

    /// <summary>Single shots and bursts of three in a town, with wind, detours and echoes. 4 to 6 sensors, 12 kHz.</summary>
    Shots,
}

/// <summary>A sound that was simulated.</summary>
/// <param name="Seconds">When it was emitted.</param>
/// <param name="DurationSeconds">How long it lasted at its source.</param>
/// <param name="Position">Where it was emitted, in metres.</param>
internal readonly record struct TrueEvent(double Seconds, double DurationSeconds, Point3 Position);

/// <summary>
/// A simulated recording of separate sounds, with their truth. Sound travels at 343 m/s, give or take the weather.
/// </summary>
public sealed class EventScene
{
    internal EventScene(MicrophoneArray microphones) => Microphones = microphones;

    /// <summary>Their positions as they were measured, which is with small errors.</summary>
    public MicrophoneArray Microphones { get; }

    /// <summary>In Hz.</summary>
    public int SampleRate { get; internal init; }

    /// <summary>How many sounds there are.</summary>
    public int SoundCount => Truth.Count;

    /// <summary>[microphone][sample]</summary>
    internal float[][] Audio { get; init; } = [];

    /// <summary>The walls, or null outdoors.</summary>
    internal Box? Room { get; init; }

    /// <summary>The sounds, in order of time.</summary>
    internal IReadOnlyList<TrueEvent> Truth { get; init; } = [];

    /// <summary>Makes a scene. The same arguments always give the same one.</summary>
    /// <param name="kind">What is heard, and where.</param>
    /// <param name="seed">Chooses the place, the microphones and the sounds.</param>
    /// <param name="seconds">The length, from 1 to 600 s. If null, enough for several sounds.</param>
    /// <param name="cancellation">Abandons the work.</param>
    /// <exception cref="InputException">The length is out of range.</exception>
    public static EventScene Simulate(EventKind kind, int seed, double? seconds = null, CancellationToken cancellation = default)
    {
        ((Interval)(seconds ?? 1)).Require("length of a scene", 1, kind == EventKind.Bats ? 120 : 600, "s");
        Random random = Draws.Seeded(seed);
        EventPlan plan = kind switch
        {
            EventKind.Bats => IndoorEvents.Bats(random, seconds ?? 2),
            EventKind.Claps => IndoorEvents.Claps(random, seconds ?? 8),
            EventKind.Birds => OutdoorEvents.Birds(random, seconds ?? 20),
            EventKind.Shots => OutdoorEvents.Shots(random, seconds ?? 20),
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };
        return plan.Render(random, cancellation);
    }

    /// <summary>Writes audio.wav, mics.csv, events.csv (time,duration,x,y,z) and, indoors, room.txt into a folder.</summary>
    public void Save(string folder) => SceneFiles.Save(this, folder);
}
