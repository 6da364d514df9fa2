using Wav2Pos.Audio;
using Wav2Pos.Files;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Simulation;

/// <summary>A simulated recording, with the truth about it.</summary>
public sealed class Scene
{
    private readonly ShoeboxRoom room;
    private readonly Emitter[] emitters;
    private readonly Lazy<double> measuredT60;

    internal Scene(ShoeboxRoom room, Emitter[] emitters, RoomRenderer renderer)
    {
        (this.room, this.emitters) = (room, emitters);
        measuredT60 = new(() => room.NominalT60Seconds == 0 ? 0
            : renderer.ImpulseResponses(PositionAt(1, 0), microphoneCount: 4).Average(response => Decay.T60Seconds(response)));
    }

    /// <summary>[microphone][sample] at 16 kHz, scaled to a peak of 0.9.</summary>
    public float[][] Audio { get; internal init; } = [];

    /// <summary>The microphones as stated, which is with the error of a tape measure.</summary>
    public MicrophoneArray Microphones { get; internal init; } = null!;

    /// <summary>The walls, in the microphones' coordinates.</summary>
    public Box Room => room.Bounds;

    /// <summary>
    /// Each source in turn, every 20 ms. It is active where its level over 100 ms is within 20 dB of its loudest.
    /// </summary>
    public IReadOnlyList<TruthPoint> Truth { get; internal init; } = [];

    /// <summary>What the source emitted, on the clock of <see cref="Audio"/>. Null if there are several sources.</summary>
    public float[]? SourceAudio { get; internal init; }

    /// <summary>The signal-to-noise ratio that this scene drew.</summary>
    public double SnrDb { get; internal init; }

    /// <summary>In m/s.</summary>
    public double SpeedOfSound => room.SpeedOfSound;

    /// <summary>The reverberation time by Sabine's formula, or 0 in open air.</summary>
    public double NominalT60Seconds => room.NominalT60Seconds;

    /// <summary>
    /// The reverberation time of a click rendered at the first source's start, averaged over up to four microphones.
    /// </summary>
    public double MeasuredT60Seconds => measuredT60.Value;

    internal IReadOnlyList<Point3> TruePositions { get; init; } = [];

    /// <summary>
    /// <see cref="Audio"/> at the same scale, without noise, clipping or broken channels. Null unless asked for.
    /// </summary>
    internal float[][]? CleanAudio { get; init; }

    /// <summary>The dead channels, then the noisy ones, then the blocked ones, from 0.</summary>
    internal IReadOnlyList<int> FaultyChannels { get; init; } = [];

    internal int SourceCount => emitters.Length;

    /// <summary>
    /// Writes audio.wav, mics.csv, room.txt, truth.csv and, for one source, source.wav. Coordinates are shifted to put the room's
    /// corner at the origin. A new folder appears whole or not at all; in one that exists, each of these files is replaced whole.
    /// </summary>
    /// <exception cref="InputException">The folder cannot be written.</exception>
    public void Save(string folder)
    {
        folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        string draft = Path.Combine(Path.GetDirectoryName(folder) ?? folder, $".{Guid.NewGuid():N}.tmp");
        try
        {
            Directory.CreateDirectory(draft);
            WriteFiles(draft);
            if (!Directory.Exists(folder))
            {
                Directory.Move(draft, folder);
                return;
            }

            File.Delete(Path.Combine(folder, "source.wav"));
            Array.ForEach(Directory.GetFiles(draft), file =>
                File.Move(file, Path.Combine(folder, Path.GetFileName(file)), overwrite: true));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{folder} cannot be written: {failure.Message} Choose another folder.", failure);
        }
        finally
        {
            if (Directory.Exists(draft))
            {
                Directory.Delete(draft, recursive: true);
            }
        }
    }

    /// <summary>Where a source, counted from 1, is when it emits.</summary>
    internal Point3 PositionAt(int source, double seconds) => emitters[source - 1].At(seconds).Position;

    private void WriteFiles(string folder)
    {
        WavFile.Write(Path.Combine(folder, "audio.wav"), Audio);
        new MicrophoneArray(Microphones.Select(microphone => microphone with { Position = microphone.Position - Room.Min }))
            .Save(Path.Combine(folder, "mics.csv"));
        TruthFile.Write(
            Path.Combine(folder, "truth.csv"), [.. Truth.Select(point => point with { Position = point.Position - Room.Min })]);
        File.WriteAllText(Path.Combine(folder, "room.txt"), $"{ShoeboxRoom.Describe(Room)}\n");
        if (SourceAudio is not null)
        {
            WavFile.Write(Path.Combine(folder, "source.wav"), [SourceAudio]);
        }
    }
}
