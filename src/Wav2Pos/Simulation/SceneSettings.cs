using System.Text;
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

    /// <summary>How many sources there are, up to 8. With none, there are only steady sources and noise.</summary>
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

    /// <summary>
    /// Whether furniture scatters and shadows the sound, the microphones are cardioids of different makes, and sources send
    /// their treble ahead as a voice does.
    /// </summary>
    public bool LivedIn { get; init; }

    /// <summary>
    /// If given, this seed draws the room, its furniture, the microphones and their faults, so that all scenes share them.
    /// </summary>
    public int? StudioSeed { get; init; }

    /// <summary>How many fans, fridges and projectors there are, up to 4.</summary>
    public Interval SteadySourceCount { get; init; }

    /// <summary>The level of each, against the reverberant sound while it is active, averaged over microphones.</summary>
    public Interval SteadySourceDb { get; init; } = new(-15, -5);

    /// <summary>Likewise, the level of a further, diffuse noise whose coherence is right between close microphones.</summary>
    public Interval? RoomNoiseDb { get; init; }

    /// <summary>For how long the sources are silent at the end of the scene. Steady sources and noise go on.</summary>
    public double ClosingSilenceSeconds { get; init; }

    /// <summary>
    /// Whether sources walk laps round the whole room, crouching and standing. They take a speed at which they get round, if
    /// <see cref="SpeedMetresPerSecond"/> has one.
    /// </summary>
    public bool Tour { get; init; }

    /// <summary>
    /// Above 0, each microphone has its own recorder, which starts up to this long before the sources do, at most 60 s.
    /// </summary>
    public double MaxClockOffsetSeconds { get; init; }

    /// <summary>Above 0, each has its own recorder, whose clock is up to this much faster or slower than the first's.</summary>
    public double MaxClockDriftPpm { get; init; }

    /// <summary>What is wrong with the rig.</summary>
    public SceneFaults Faults { get; init; } = new();

    /// <summary>For how long the sources are silent at the start of the scene.</summary>
    internal double OpeningSilenceSeconds { get; init; }

    /// <summary>Whether to fill <see cref="Scene.CleanAudio"/>.</summary>
    internal bool KeepCleanAudio { get; init; }

    /// <summary>The settings. Those from <see cref="LivedIn"/> on are left out while all are at their defaults.</summary>
    public override string ToString()
    {
        // Checkpoints know their run by this text, so it must stay the same for settings that version 0.1 could express.
        string usual = new SceneSettings().Members();
        string unused = usual[usual.IndexOf($", {nameof(LivedIn)} =", StringComparison.Ordinal)..];
        return $"{nameof(SceneSettings)} {{ {Members().Replace(unused, "", StringComparison.Ordinal)} }}";
    }

    internal void Validate()
    {
        ((Interval)Seconds).Require("length of a scene", 0.1, MaxSeconds, "s");
        RoomSideMetres.Require("side of a room", ShoeboxRoom.MinSizeMetres, ShoeboxRoom.MaxSizeMetres, "m");
        RoomHeightMetres.Require("height of a room", ShoeboxRoom.MinSizeMetres, ShoeboxRoom.MaxSizeMetres, "m");
        ShoeboxRoom.RequireRoom(Room ?? Box.Room(RoomSideMetres.Min, RoomSideMetres.Min, RoomHeightMetres.Min), SpeedOfSound);
        T60Seconds.Require("T60", 0, ShoeboxRoom.MaxT60Seconds, "s");
        ((Interval)AbsorptionSpread).Require("spread of absorption", 0, 0.9);
        TrebleDamping.Require("treble damping", 0, 3);
        RequireCount(MicrophoneCount, "number of microphones", 1, MicrophoneArray.MaxCount);
        RequireCount(SourceCount, "number of sources", 0, 8);
        RequireCount(SteadySourceCount, "number of steady sources", 0, 4);
        GainSpreadDb.Require("spread of gains", 0, 40, "dB");
        PositionErrorMetres.Require("error of the positions", 0, 1, "m");
        SpeedMetresPerSecond.Require("source's speed", 0, Math.Min(5, SpeedOfSound.Min / 64), "m/s");
        SourceHeightMetres.Require("source's height", 0, ShoeboxRoom.MaxSizeMetres, "m");
        Directivity.Require("directivity", 0, 1);
        SnrDb.Require("signal-to-noise ratio", -40, 200, "dB");
        NoiseColour.Require("noise colour", 0, 2);
        SteadySourceDb.Require("level of a steady source", -100, 40, "dB");
        RoomNoiseDb?.Require("level of the room's noise", -100, 40, "dB");
        ((Interval)(OpeningSilenceSeconds + ClosingSilenceSeconds)).Require("silence", 0, Math.Round(Seconds - 0.1, 6), "s");
        ((Interval)MaxClockOffsetSeconds).Require("largest offset of a clock", 0, 60, "s");
        ((Interval)MaxClockDriftPpm).Require("largest drift of a clock", 0, 200, "ppm");
        int fewestDrawn = Layout == MicrophoneLayout.SixFaces ? WallAbsorption.Faces : (int)MicrophoneCount.Min;
        Faults.Validate(Microphones?.Count ?? fewestDrawn);
        if (Tour && SpeedMetresPerSecond.Max == 0)
        {
            throw new InputException("A source at rest cannot make a tour. Give it a speed above 0.");
        }
    }

    private string Members()
    {
        var text = new StringBuilder();
        PrintMembers(text);
        return text.ToString();
    }

    private static void RequireCount(Interval count, string name, int least, int most)
    {
        count.Require(name, least, most);
        if (!double.IsInteger(count.Min) || !double.IsInteger(count.Max))
        {
            throw new InputException($"The {name} cannot be {count}. Give whole numbers.");
        }
    }
}
