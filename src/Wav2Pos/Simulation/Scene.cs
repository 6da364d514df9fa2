using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Rendering;
using Wav2Pos.Simulation.Staging;

namespace Wav2Pos.Simulation;

/// <summary>A simulated recording, with the truth about it.</summary>
public sealed class Scene
{
    private readonly Studio studio;
    private readonly ShoeboxRoom room;
    private readonly Emitter[] emitters;
    private readonly Lazy<double> measuredT60;

    internal Scene(Studio studio, Emitter[] emitters)
    {
        (this.studio, room, this.emitters) = (studio, studio.Room, emitters);
        measuredT60 = new(() => room.NominalT60Seconds == 0 ? 0 : MeasureT60Seconds());
    }

    /// <summary>[microphone][sample] at 16 kHz, scaled to a peak of 0.9. All are on the first recorder's clock.</summary>
    public float[][] Audio { get; internal init; } = [];

    /// <summary>The microphones as stated, which is with the error of a tape measure.</summary>
    public MicrophoneArray Microphones => studio.Stated;

    /// <summary>The walls, in the microphones' coordinates.</summary>
    public Box Room => room.Bounds;

    /// <summary>
    /// Each source in turn, every 20 ms. It is active where its level over 100 ms is within 20 dB of its loudest.
    /// Steady sources have no rows.
    /// </summary>
    public IReadOnlyList<TruthPoint> Truth { get; internal init; } = [];

    /// <summary>What the source emitted, on the clock of <see cref="Audio"/>. Null unless there is just one source.</summary>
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

    internal IReadOnlyList<Point3> TruePositions => studio.Positions;

    /// <summary>Where the fans, fridges and projectors are.</summary>
    internal IReadOnlyList<Point3> SteadyPositions { get; init; } = [];

    /// <summary>What each microphone's own recorder took, with its true clock. Empty unless the recorders are loose.</summary>
    internal IReadOnlyList<LooseRecording> Recordings { get; init; } = [];

    /// <summary>
    /// <see cref="Audio"/> at the same scale, without noise, steady sources or faults of the channels. Null unless asked for.
    /// </summary>
    internal float[][]? CleanAudio { get; init; }

    /// <summary>The dead channels, then the noisy ones, then the blocked ones, from 0.</summary>
    internal IReadOnlyList<int> FaultyChannels => studio.Chain.FaultyChannels;

    internal IReadOnlyList<int> DeadChannels => studio.Chain.DeadChannels;

    internal IReadOnlyList<int> InvertedChannels => studio.Chain.InvertedChannels;

    internal IReadOnlyList<int> SlippingChannels => studio.Chain.SlippingChannels;

    internal int SourceCount => emitters.Length;

    /// <summary>
    /// Writes audio.wav, mics.csv, room.txt and truth.csv and, where they apply, source.wav, steady.csv, faults.csv, clocks.csv
    /// and the folder recorders. Coordinates are shifted to put the room's corner at the origin. A new folder appears whole or
    /// not at all; in one that exists, each of these files is replaced whole.
    /// </summary>
    /// <exception cref="InputException">The folder cannot be written.</exception>
    public void Save(string folder) => SceneFiles.Save(this, folder);

    /// <summary>Where a source, counted from 1, is when it emits.</summary>
    internal Point3 PositionAt(int source, double seconds) => emitters[source - 1].At(seconds).Position;

    private double MeasureT60Seconds()
    {
        Point3 place = SourceCount > 0 ? PositionAt(1, 0) : Room.Centre;
        return studio.Renderer.ImpulseResponses(place, microphoneCount: 4).Average(response => Decay.T60Seconds(response));
    }
}
