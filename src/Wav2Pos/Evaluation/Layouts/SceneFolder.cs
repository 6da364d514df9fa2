using Wav2Pos.Audio;
using Wav2Pos.Files;
using Wav2Pos.Files.Tables;
using Wav2Pos.Geometry;

namespace Wav2Pos.Evaluation.Layouts;

/// <summary>
/// A folder with audio, mics.csv and truth.csv (or source.csv, for a source at rest); perhaps room.txt and source.wav.
/// </summary>
internal static class SceneFolder
{
    /// <returns>Null if the folder is not meant as a scene.</returns>
    public static LabelledTake? TryRead(string folder, string name, Action<string>? warn)
    {
        string? Find(string file) => Path.Combine(folder, file) is var path && File.Exists(path) ? path : null;
        string? mics = Find("mics.csv") ?? Find("mics.json") ?? Find("mics.xml") ?? Find("mics.xlsx");
        (string? moving, string? resting) = (Find("truth.csv"), Find("source.csv"));
        if (moving is null && resting is null)
        {
            if (mics is not null && Find("gt_positions.csv") is null)
            {
                warn?.Invoke($"{folder} is left out, as it has no truth.csv.");
            }

            return null;
        }

        var microphones = MicrophoneArray.Load(
            mics ?? throw new InputException($"{folder} has no mics.csv. Add one, with a row of name,x,y,z for each channel."),
            warn: warn);
        string? source = Find("source.wav") ?? AudioFiles.Named(folder, "source");
        string audio = Find("audio.wav") ?? AudioFiles.Named(folder, "audio") ?? folder;
        Recording OpenAudio() => Recording.Open(audio, new() { Microphones = microphones, Warn = warn, Note = warn });
        return new LabelledTake(
            name,
            microphones,
            () => moving is null ? AtRest(TruthFile.Read(resting!), new Activity(OpenAudio)) : TruthFile.Read(moving),
            OpenAudio,
            source is null ? null : () => Recording.Open(source, new() { Warn = warn }))
        {
            Room = Find("room.txt") is { } room ? ReadRoom(room) : null,
        };
    }

    private static TruthPoint[] AtRest(IReadOnlyList<TruthPoint> sources, Activity activity) =>
    [
        .. from source in sources
           from step in Enumerable.Range(0, activity.StepCount)
           let seconds = (step + 0.5) * Activity.StepSeconds
           select source with { TimeSeconds = seconds, Active = activity.At(seconds) },
    ];

    private static Box ReadRoom(string path)
    {
        string text = TextFile.Read(path, maxMegabytes: 1).Text.Trim();
        double[] sides =
            [.. text.Split('x', 'X', '×').Select(side => Cell.TryParse(side.Trim(), out double metres, out _) ? metres : 0)];
        return sides is [> 0, > 0, > 0]
            ? Box.Room(sides[0], sides[1], sides[2])
            : throw new InputException(
                $"{path} holds {Cell.Quote(text)}. Write width, depth and height in metres, as in 7x8x2.5.");
    }
}
