using System.Globalization;
using System.Text.RegularExpressions;
using Wav2Pos.Audio;
using Wav2Pos.Geometry;

namespace Wav2Pos.Evaluation.Layouts;

/// <summary>
/// A take of LuViRA: "Track 1.wav" to "Track 11.wav" from the fixed microphones, and a twelfth from the loudspeaker.
/// </summary>
internal static partial class LuviraFolder
{
    public const int MicrophoneCount = 11;

    /// <returns>Null if the folder has no such tracks.</returns>
    public static LabelledTake? TryRead(string folder, string name, Action<string>? warn)
    {
        Dictionary<int, string> tracks = [];
        foreach (string file in Directory.EnumerateFiles(folder).Where(AudioFiles.IsAudio).Order(StringComparer.Ordinal))
        {
            if (TrackName().Match(Path.GetFileNameWithoutExtension(file)) is { Success: true } match)
            {
                tracks[int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture)] = file;
            }
        }

        if (tracks.Count == 0)
        {
            return null;
        }

        if (FindTruth(folder) is not { } truthPath)
        {
            warn?.Invoke($"{folder} is left out, as it has no gt_positions.csv, and no motion-capture export (.tsv) "
                + "in it, beside it or under ground_truth/raw/3D.");
            return null;
        }

        var capture = MotionCapture.Read(truthPath);
        int[] all = [.. Enumerable.Range(1, MicrophoneCount)];
        int[] used = [.. all.Where(number => tracks.ContainsKey(number) && capture.Microphone(number) is not null)];
        if (used.Length < all.Length)
        {
            warn?.Invoke(
                $"{folder} has no audio or position for microphone {string.Join(", ", all.Except(used))}, which is left out.");
        }

        var microphones = new MicrophoneArray(
            used.Select(number => new Microphone(MicrophoneArray.DefaultName(number - 1), capture.Microphone(number))),
            truthPath);
        Func<Recording> audio = () => Recording.Open([.. used.Select(number => tracks[number])], new() { Warn = warn });
        Func<Recording>? source = tracks.TryGetValue(MicrophoneCount + 1, out string? emitted)
            ? () => Recording.Open(emitted, new() { Warn = warn })
            : null;
        (double Seconds, Point3 Position)[] path = [.. capture.Loudspeaker()];
        return new LabelledTake(name, microphones, Truth, audio, source);

        TruthPoint[] Truth()
        {
            double lead = capture.IsRaw ? StartSignal.SecondsIn(folder, capture.Seconds, warn) : 0;
            var activity = new Activity(source ?? audio);
            return [.. path.Select(at => new TruthPoint(lead + at.Seconds, 1, at.Position, activity.At(lead + at.Seconds)))];
        }
    }

    private static string? FindTruth(string folder)
    {
        string whole = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        return new[] { Path.Combine(folder, "gt_positions.csv"), $"{whole}.tsv" }.FirstOrDefault(File.Exists)
            ?? (Directory.GetFiles(folder, "*.tsv") is [string only] ? only : PublishedTruth(new DirectoryInfo(whole)));
    }

    /// <summary>As published, the truth lies apart from the audio, and calls the take Grid101 Grid0101.</summary>
    private static string? PublishedTruth(DirectoryInfo take)
    {
        static string Plain(string name) => LeadingZeros().Replace(name, "").ToUpperInvariant();
        DirectoryInfo?[] ancestors = [take.Parent, take.Parent?.Parent, take.Parent?.Parent?.Parent];
        return ancestors.OfType<DirectoryInfo>()
            .Select(root => Path.Combine(root.FullName, "ground_truth", "raw", "3D"))
            .Where(Directory.Exists)
            .SelectMany(exports => Directory.GetFiles(exports, "*.tsv").Order(StringComparer.Ordinal))
            .FirstOrDefault(export => Plain(Path.GetFileNameWithoutExtension(export)) == Plain(take.Name));
    }

    [GeneratedRegex("(?<![0-9])0+(?=[0-9])")]
    private static partial Regex LeadingZeros();

    [GeneratedRegex("^track[ _]?([0-9]{1,2})$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex TrackName();
}
