using Wav2Pos.Evaluation;
using Wav2Pos.Frames;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>What a network learns a site from: recorded takes, simulated scenes or both. All of it is held in memory.</summary>
public sealed record TrainingData
{
    private const int UsualScenes = 3000;
    private const string ApartNote = ", frames apart";

    /// <summary>Recordings of one source each. The last twentieth of each is held out.</summary>
    public DataSet? Takes { get; init; }

    /// <summary>
    /// How many scenes to simulate, beside a twentieth as many to hold out. If null, 3000, or none if there are takes.
    /// </summary>
    public int? Scenes { get; init; }

    /// <summary>What to simulate. If it has no microphones, those of the takes serve, or else its layout.</summary>
    public SceneSettings Simulation { get; init; } = new() { Seconds = 1 };

    /// <summary>What simulated sources emit. Half the time a sound is played at another speed and tilt.</summary>
    public SoundLibrary Sounds { get; init; } = SoundLibrary.Synthetic(SyntheticSound.Speech);

    private int SceneCount => Scenes ?? (Takes is null ? UsualScenes : 0);

    /// <summary>Whether the takes' frames follow each other as in the paper. Otherwise they overlap by half.</summary>
    private bool HasFramesApart { get; init; }

    /// <summary>
    /// The same, cut as the paper's protocol says. Version 0.1 cut overlapping frames, and its checkpoints go on with those.
    /// </summary>
    internal TrainingData AsPublished(Stage stage)
    {
        bool resumesOverlapping =
            Checkpoint.TaskOf(stage.CheckpointPath) is { } task && !task.EndsWith(ApartNote, StringComparison.Ordinal);
        return this with { HasFramesApart = Takes is not null && !resumesOverlapping };
    }

    /// <summary>Reads and simulates the examples. Each keeps the coordinates of its scene.</summary>
    internal (Example[] Training, Example[] HeldOut) Load(Stage stage)
    {
        SceneSettings settings = Settings();
        List<Example> training = [], heldOut = [];
        foreach (LabelledTake take in Takes?.AsEnumerable() ?? [])
        {
            stage.Cancellation.ThrowIfCancellationRequested();
            Example[] examples = Examples.Of(take, HasFramesApart ? PaperProtocol.Published.FrameHop : Frame.Hop);
            training.AddRange(examples[..^(examples.Length / 20)]);
            heldOut.AddRange(examples[^(examples.Length / 20)..]);
        }

        var sounds = SoundLibrary.Mix((Sounds, 1), (Sounds.Augmented(), 1));
        Example[][] scenes = stage.Simulate(SceneCount + ((SceneCount + 19) / 20), stream: 0, random =>
            Examples.Of(SceneSimulator.Simulate(settings, sounds, random.Next())));
        training.AddRange(scenes[..SceneCount].SelectMany(scene => scene));
        heldOut.AddRange(scenes[SceneCount..].SelectMany(scene => scene));
        return training.Count > 0 ? ([.. training], [.. heldOut]) : throw new InputException(
            "There is nothing to train on: no source sounds at a known place. Give scenes or takes of at least 0.3 s.");
    }

    /// <summary>All that decides the examples, by which a checkpoint knows its run.</summary>
    internal string Describe()
    {
        string positions = string.Join(' ', Simulation.Microphones?.Select(microphone => microphone.Position) ?? []);
        return FormattableString.Invariant(
            $"from {Takes?.Count ?? 0} takes and {SceneCount} scenes of {Sounds}, {Simulation} {positions}")
            + (HasFramesApart ? ApartNote : "");
    }

    /// <exception cref="InputException">A setting is out of range, or the scenes would not fit in memory.</exception>
    internal SceneSettings Settings()
    {
        SceneSettings settings = Simulation with { KeepCleanAudio = true };
        if (settings.Microphones is null && Takes?.MaxBy(take => take.Microphones.Count) is { } fullest)
        {
            settings = settings with { Microphones = fullest.Microphones, Room = settings.Room ?? fullest.Room };
        }

        settings.Validate();
        double rows = 1 + (2 * (settings.Microphones?.Count ?? settings.MicrophoneCount.Max));
        double gigabytes = 1.05e-9 * SceneCount * rows * settings.Seconds * Acoustics.SampleRate * sizeof(float);
        double available = 0.8e-9 * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        FormattableString? fault = SceneCount switch
        {
            < 0 => $"The number of scenes cannot be {SceneCount}. Give 0 or more.",
            _ when settings.SourceCount != 1 => $"A site model learns from one source at a time. Leave out --sources.",
            _ when gigabytes > available =>
                $"{SceneCount} scenes take {gigabytes:0.#} GB, and {available:0.#} GB fit here. Give fewer or shorter ones.",
            _ => null,
        };
        return fault is null ? settings : throw new InputException(FormattableString.Invariant(fault));
    }
}
