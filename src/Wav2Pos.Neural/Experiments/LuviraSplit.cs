using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Site;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Experiments;

/// <summary>
/// Tests on the music and the speech of one number, and learns from the six other takes and as much simulation again.
/// </summary>
internal sealed class LuviraSplit(Scale scale, LuviraTakes takes, int number) : DataSplit(scale)
{
    /// <summary>Takes are handed over in runs of about two seconds.</summary>
    private const int FramesPerRun = 16;

    public static string NameOf(int number) => $"split-{number}";

    public override IEnumerable<Example[]> TrainingFrames(Stage stage)
    {
        IEnumerable<string> names = LuviraTakes.TakeNames.Except(PaperProtocol.Published.Splits[number - 1]);
        Example[] recorded = [.. names.SelectMany(name => Examples.Of(takes.Training(name), PaperProtocol.Published.FrameHop))];
        Clip[] clips = [.. recorded.Select(example => example.Clip).Distinct()];
        float[][] emitted = [.. clips.Select(clip => clip.Audio[0]).OfType<float[]>()];
        if (emitted.Length == 0)
        {
            throw new InputException(
                "No training take has a sounding source with its audio, 'Track 12.wav'. Check that the takes are whole.");
        }

        // The paper's room, around the same microphones, playing what the loudspeaker played.
        Point3[] microphones = clips.MaxBy(clip => clip.Microphones.Length)!.Microphones;
        var array = Box.Around(microphones);
        Point3 corner = (array.Centre - new Point3(3.5, 4, 0)) with { Z = 0 };
        SceneSettings settings = Ideal with
        {
            Microphones = new MicrophoneArray(microphones),
            Room = new Box(Point3.Min(corner, array.Min), Point3.Max(corner + new Point3(7, 8, 2), array.Max)),
            SourceHeightMetres = new Interval(0.2, 1.8),
            T60Seconds = new Interval(0, 0.4),
            SnrDb = new Interval(10, 30),
        };
        return
        [
            .. recorded.Chunk(FramesPerRun),
            .. Simulate(settings, SoundLibrary.FromSignals("the takes", emitted), recorded.Length, stage),
        ];
    }

    public override IReadOnlyList<LabelledTake> Takes(string test, CancellationToken cancellation) => [takes.Test(test)];

    public override Example[] Frames(string test, CancellationToken cancellation) => Examples.Of(takes.Test(test));
}
