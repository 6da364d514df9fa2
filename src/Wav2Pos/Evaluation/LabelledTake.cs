using Wav2Pos.Audio;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Evaluation;

/// <summary>One recording of a <see cref="DataSet"/>. Its audio is read only when asked for.</summary>
public sealed class LabelledTake
{
    private readonly Lazy<IReadOnlyList<TruthPoint>> truth;
    private readonly Lazy<TruthPath> path;
    private readonly Func<Recording> openAudio;
    private readonly Func<Recording>? openSourceAudio;

    internal LabelledTake(
        string name, MicrophoneArray microphones, Func<IReadOnlyList<TruthPoint>> truth, Func<Recording> audio,
        Func<Recording>? sourceAudio)
    {
        (Name, Microphones, this.truth, openAudio, openSourceAudio) = (name, microphones, new(truth), audio, sourceAudio);
        path = new(() => new TruthPath(Truth.Where(row => row.Source == Truth[0].Source)));
    }

    /// <summary>Its folder's path within the data set.</summary>
    public string Name { get; }

    /// <summary>A microphone for each channel of the audio.</summary>
    public MicrophoneArray Microphones { get; }

    /// <summary>The walls, if they are known.</summary>
    public Box? Room { get; internal init; }

    /// <summary>Where the sources were. Instants at which that is unknown are left out.</summary>
    public IReadOnlyList<TruthPoint> Truth => truth.Value;

    /// <summary>Whether the emitted signal was recorded.</summary>
    public bool HasSourceAudio => openSourceAudio is not null;

    /// <summary>Opens the microphones' audio, which the caller disposes.</summary>
    public Recording OpenAudio() => openAudio();

    /// <summary>Opens the emitted signal, on the same clock, or gives null. The caller disposes it.</summary>
    public Recording? OpenSourceAudio() => openSourceAudio?.Invoke();

    internal static LabelledTake FromScene(string name, Scene scene, IReadOnlyList<TruthPoint>? truth = null) => new(
        name,
        scene.Microphones,
        () => truth ?? scene.Truth,
        () => Recording.FromSamples(scene.Audio, Acoustics.SampleRate),
        scene.SourceAudio is null ? null : () => Recording.FromSamples([scene.SourceAudio], Acoustics.SampleRate))
    {
        Room = scene.Room,
    };

    /// <summary>The first source between two rows of the truth. Null in a gap and beyond the ends.</summary>
    internal TruthPoint? TruthAt(double seconds) => path.Value.At(seconds);
}
