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

    public static Scene Moving => MovingScene.Value;

    public static Scene Resting => RestingScene.Value;

    private static Scene Render(SceneSettings settings) =>
        SceneSimulator.Simulate(settings, SoundLibrary.Synthetic(SyntheticSound.Speech), seed: 3);
}
