using Wav2Pos.Geometry;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Tests.Site;

/// <summary>Six microphones in open air, where scenes are quick to make and delays are plain.</summary>
internal static class SmallSite
{
    public static Point3[] Positions { get; } =
        [new(0.2, 0.2, 0.3), new(2.8, 0.3, 1.9), new(2.7, 2.8, 0.2), new(0.3, 2.6, 2), new(1.4, 0.1, 1.1), new(0.1, 1.5, 0.8)];

    public static SceneSettings Settings { get; } = new()
    {
        Seconds = 0.4,
        Room = Box.Room(3, 3, 2.2),
        Microphones = new MicrophoneArray(Positions),
        Absorption = new WallAbsorption(1),
        Directivity = 0,
        SpeedMetresPerSecond = 0,
        PositionErrorMetres = 0,
        SnrDb = 30,
        KeepCleanAudio = true,
    };

    public static SoundLibrary Sounds { get; } = SoundLibrary.Synthetic(SyntheticSound.Machine);

    public static TrainingOptions OneThread { get; } = new() { Threads = 1 };

    public static TrainingData Data(int scenes) => new() { Scenes = scenes, Simulation = Settings, Sounds = Sounds };

    public static Scene Scene(int seed) => SceneSimulator.Simulate(Settings, Sounds, seed);
}
