using Wav2Pos.Evaluation;
using Wav2Pos.Frames;
using Wav2Pos.Neural.Site;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Experiments;

/// <summary>What all the compared methods learn from, and the tests that they then meet, by name.</summary>
internal abstract class DataSplit(Scale scale)
{
    protected Scale Scale => scale;

    /// <summary>
    /// Frames to learn from, in recordings or scenes, so that a held-out frame has no neighbour among the others.
    /// </summary>
    public abstract IEnumerable<Example[]> TrainingFrames(Stage stage);

    public abstract IReadOnlyList<LabelledTake> Takes(string test, CancellationToken cancellation);

    /// <summary>The same test as single frames, for what a track does not show.</summary>
    public abstract Example[] Frames(string test, CancellationToken cancellation);

    /// <summary>
    /// About so many frames of sources at random places. The paper draws a place and a room for each frame. Smaller scales take
    /// four frames from each, which is quicker, and get their noise here since their recipes add none.
    /// </summary>
    protected Example[][] Simulate(SceneSettings settings, SoundLibrary sounds, int frames, Stage stage)
    {
        int each = scale.AsPublished ? 1 : 4;
        settings = settings with
        {
            Seconds = (each + 1.0) * Frame.Length / Acoustics.SampleRate,
            SnrDb = scale.AsPublished ? 100 : settings.SnrDb,
            KeepCleanAudio = true,
        };
        return stage.Simulate((frames + each - 1) / each, stream: 0, random =>
            Examples.Of(SceneSimulator.Simulate(settings, sounds, random.Next())));
    }

    /// <summary>As the paper simulates: an even source at rest, uniform walls, ideal microphones and white noise.</summary>
    protected static SceneSettings Ideal => new()
    {
        SpeedMetresPerSecond = 0,
        Directivity = 0,
        AbsorptionSpread = 0,
        TrebleDamping = 0,
        GainSpreadDb = 0,
        PositionErrorMetres = 0,
        NoiseColour = 0,
    };
}
