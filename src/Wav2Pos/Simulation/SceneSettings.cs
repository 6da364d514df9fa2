using Wav2Pos.Geometry;

namespace Wav2Pos.Simulation;

/// <summary>Where random microphones go.</summary>
public enum MicrophoneLayout
{
    /// <summary>Within 60 cm of the four walls, which they share evenly, at any height.</summary>
    NearWalls,

    /// <summary>Anywhere in the room.</summary>
    Scattered,

    /// <summary>The paper's: six microphones, one on each wall, the floor and the ceiling.</summary>
    SixFaces,

    /// <summary>Anywhere, within 5 cm of one height, as on tables or stands.</summary>
    OneHeight,
}

/// <summary>Where the background noise comes from.</summary>
public enum NoiseField
{
    /// <summary>Each microphone has its own.</summary>
    Independent,

    /// <summary>From all directions, so that near microphones share its low frequencies.</summary>
    Diffuse,

    /// <summary>From one fixed place in the room, such as a fan, over independent noise 10 dB weaker.</summary>
    Point,
}

/// <summary>What kind of scene to simulate. Each scene draws its own value from every <see cref="Interval"/>.</summary>
public sealed record SceneSettings
{
    private const double MaxSeconds = 600;

    /// <summary>The length of the audio, from 0.1 to 600 s.</summary>
    public double Seconds { get; init; } = 8;

    /// <summary>
    /// One room for every scene. If null, sizes are drawn, and grown to hold any given <see cref="Microphones"/>.
    /// </summary>
    public Box? Room { get; init; }

    /// <summary>The width of a random room, and separately its depth, from 1 to 200 m.</summary>
    public Interval RoomSideMetres { get; init; } = new(4, 8.5);

    /// <summary>The height of a random room.</summary>
    public Interval RoomHeightMetres { get; init; } = new(2.5, 3.6);

    /// <summary>The reverberation time by Sabine's formula, up to 5 s. Only times that the room can have are drawn.</summary>
    public Interval T60Seconds { get; init; } = new(0.3, 0.6);

    /// <summary>
    /// How far each wall's absorption may lie from the mean that the T60 asks for, as a share of it from 0 to 0.9.
    /// </summary>
    public double AbsorptionSpread { get; init; } = 0.4;

    /// <summary>
    /// Replaces the T60 and the spread. <c>new WallAbsorption(1)</c> is open air, where the room only bounds the scene.
    /// </summary>
    public WallAbsorption? Absorption { get; init; }

    /// <summary>How much faster high frequencies decay than low ones: 0.3 is 30 % more decibels at each reflection.</summary>
    public Interval TrebleDamping { get; init; } = new(0, 0.4);

    /// <summary>In m/s.</summary>
    public Interval SpeedOfSound { get; init; } = Acoustics.DefaultSpeedOfSound;

    /// <summary>One array for every scene, with all positions known. If null, microphones are drawn.</summary>
    public MicrophoneArray? Microphones { get; init; }

    /// <summary>How many microphones to draw, up to 64.</summary>
    public Interval MicrophoneCount { get; init; } = 6;

    /// <summary>Where to draw them.</summary>
    public MicrophoneLayout Layout { get; init; }

    /// <summary>Each microphone's gain lies within this many decibels of the nominal one.</summary>
    public Interval GainSpreadDb { get; init; } = 3;

    /// <summary>The standard deviation, per axis, between a microphone's true and stated position.</summary>
    public Interval PositionErrorMetres { get; init; } = 0.007;

    /// <summary>How many sources there are, up to 8.</summary>
    public Interval SourceCount { get; init; } = 1;

    /// <summary>Whether the sources sound in turns of 1 to 3 s, rather than all at once.</summary>
    public bool TakeTurns { get; init; }

    /// <summary>How fast a source moves, up to 5 m/s. It slows in tight turns. 0 is at rest.</summary>
    public Interval SpeedMetresPerSecond { get; init; } = new(0.2, 0.8);

    /// <summary>The heights above the floor between which a source stays.</summary>
    public Interval SourceHeightMetres { get; init; } = new(0.5, 1.9);

    /// <summary>From 0, omnidirectional, to 1, where high frequencies are 26 dB weaker behind the source.</summary>
    public Interval Directivity { get; init; } = new(0.3, 1);

    /// <summary>
    /// The power of the reverberant sound while it is active, over that of the noise, averaged over microphones.
    /// </summary>
    public Interval SnrDb { get; init; } = new(10, 25);

    /// <summary>The noise's power falls as 1 / f to this power: 0 is white, 1 pink and 2 brown.</summary>
    public Interval NoiseColour { get; init; } = new(0, 1);

    /// <summary>Where the noise comes from.</summary>
    public NoiseField NoiseField { get; init; }

    internal SceneFaults Faults { get; init; } = new();

    /// <summary>Whether to fill <see cref="Scene.CleanAudio"/>.</summary>
    internal bool KeepCleanAudio { get; init; }

    internal void Validate()
    {
        ((Interval)Seconds).Require("length of a scene", 0.1, MaxSeconds, "s");
        RoomSideMetres.Require("side of a room", ShoeboxRoom.MinSizeMetres, ShoeboxRoom.MaxSizeMetres, "m");
        RoomHeightMetres.Require("height of a room", ShoeboxRoom.MinSizeMetres, ShoeboxRoom.MaxSizeMetres, "m");
        ShoeboxRoom.RequireRoom(Room ?? Box.Room(RoomSideMetres.Min, RoomSideMetres.Min, RoomHeightMetres.Min), SpeedOfSound);
        T60Seconds.Require("T60", 0, ShoeboxRoom.MaxT60Seconds, "s");
        ((Interval)AbsorptionSpread).Require("spread of absorption", 0, 0.9);
        TrebleDamping.Require("treble damping", 0, 3);
        RequireCount(MicrophoneCount, "number of microphones", MicrophoneArray.MaxCount);
        RequireCount(SourceCount, "number of sources", 8);
        GainSpreadDb.Require("spread of gains", 0, 40, "dB");
        PositionErrorMetres.Require("error of the positions", 0, 1, "m");
        SpeedMetresPerSecond.Require("source's speed", 0, Math.Min(5, SpeedOfSound.Min / 64), "m/s");
        SourceHeightMetres.Require("source's height", 0, ShoeboxRoom.MaxSizeMetres, "m");
        Directivity.Require("directivity", 0, 1);
        SnrDb.Require("signal-to-noise ratio", -40, 200, "dB");
        NoiseColour.Require("noise colour", 0, 2);
    }

    private static void RequireCount(Interval count, string name, int most)
    {
        count.Require(name, 1, most);
        if (!double.IsInteger(count.Min) || !double.IsInteger(count.Max))
        {
            throw new InputException($"The {name} cannot be {count}. Give whole numbers.");
        }
    }
}
