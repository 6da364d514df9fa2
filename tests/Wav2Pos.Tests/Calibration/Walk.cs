using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Calibration;

/// <summary>Scenes that are clear enough for GCC-PHAT, each rendered once. Tests must damage only copies.</summary>
internal static class Walk
{
    private static readonly SceneSettings Settings = new()
    {
        Seconds = 7,
        Room = Box.Room(4.5, 4, 2.6),
        MicrophoneCount = 9,
        Layout = MicrophoneLayout.Scattered,
        T60Seconds = 0.2,
        SnrDb = 30,
        Directivity = 0.2,
        SpeedMetresPerSecond = 1.2,
    };

    private static readonly Lazy<Scene> MovingScene = new(() => Render(Settings));
    private static readonly Lazy<Scene> RestingScene = new(() => Render(Settings with { Seconds = 3, SpeedMetresPerSecond = 0 }));

    private static readonly Lazy<Scene> TourScene = new(() => Render(
        Settings with { Seconds = 16, MicrophoneCount = 8, Tour = true, MaxClockOffsetSeconds = 2, MaxClockDriftPpm = 200 }));

    /// <summary>With a recorder for each microphone as well.</summary>
    public static Scene Tour => TourScene.Value;

    public static Scene Moving => MovingScene.Value;

    public static Scene Resting => RestingScene.Value;

    /// <summary>Three seconds of one microphone, with other speech for each seed.</summary>
    public static float[] OtherTake(int seed) => Render(Settings with { Seconds = 3, MicrophoneCount = 1 }, 10 + seed).Audio[0];

    private static Scene Render(SceneSettings settings, int seed = 3) =>
        SceneSimulator.Simulate(settings, SoundLibrary.Synthetic(SyntheticSound.Speech), seed);
}
