using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Wav2Pos.Audio;

namespace Wav2Pos.Simulation.Sounds;

/// <summary>Recordings on disk, grouped by speaker.</summary>
internal sealed partial class SoundFiles
{
    private const long MaxCachedSamples = 64 << 20;

    private readonly (string Path, string Speaker)[] files;
    private readonly Dictionary<string, string[]> bySpeaker;
    private readonly ConcurrentDictionary<string, float[]> cache = new();
    private long cachedSamples;

    private SoundFiles((string Path, string Speaker)[] files)
    {
        this.files = files;
        bySpeaker =
            files.GroupBy(file => file.Speaker, file => file.Path).ToDictionary(group => group.Key, group => group.ToArray());
        Speakers = [.. bySpeaker.Keys.Order(StringComparer.Ordinal)];
    }

    public IReadOnlyList<string> Speakers { get; }

    public static SoundFiles Find(string path)
    {
        var everywhere = new EnumerationOptions { RecurseSubdirectories = true };
        string[] found = File.Exists(path) ? [path]
            : Directory.Exists(path) ? [.. Directory.EnumerateFiles(path, "*", everywhere).Where(AudioFiles.IsAudio)]
            : throw new InputException($"There is no folder or file '{path}' to take sounds from. Check the path.");
        if (found.Length == 0)
        {
            throw new InputException(
                $"'{path}' holds no audio file that can be read. Give a folder of sounds. For MP3 and the like, install ffmpeg.");
        }

        // File systems list in any order, and a seed must mean the same everywhere.
        return new SoundFiles(
            [.. found.OrderBy(file => file.Replace('\\', '/'), StringComparer.Ordinal).Select(file => (file, Speaker(file)))]);

        string Speaker(string file)
        {
            string name = Path.GetFileNameWithoutExtension(file);
            string folder = Path.GetDirectoryName(Path.GetRelativePath(path, file)) ?? "";
            return LibriSpeechName().Match(name) is { Success: true } match ? match.Groups[1].Value
                : folder.Length > 0 ? folder.Replace('\\', '/') : name;
        }
    }

    public SoundFiles Only(IEnumerable<string> speakers) => new([.. speakers.Order(StringComparer.Ordinal)
        .SelectMany(speaker => bySpeaker[speaker].Select(path => (path, speaker)))]);

    /// <summary>A stretch of one file. If that is too short, more files of the same speaker follow.</summary>
    public float[] Draw(Random random, int sampleCount)
    {
        (string path, string speaker) = files[random.Next(files.Length)];
        float[] sound = Load(path), output = new float[sampleCount];
        int start = random.Next(sound.Length >= sampleCount ? sound.Length - sampleCount + 1 : sound.Length / 2);
        int filled = 0;
        while (true)
        {
            int count = Math.Min(sound.Length - start, sampleCount - filled);
            sound.AsSpan(start, count).CopyTo(output.AsSpan(filled));
            filled += count;
            if (filled == sampleCount)
            {
                return output;
            }

            string[] paths = bySpeaker[speaker];
            (sound, start) = (Load(paths[random.Next(paths.Length)]), 0);
        }
    }

    [GeneratedRegex(@"^(\d+)-\d+-\d+$")]
    private static partial Regex LibriSpeechName();

    private float[] Load(string path)
    {
        if (cache.TryGetValue(path, out float[]? sound))
        {
            return sound;
        }

        // The loudest channel, since a sum of channels could cancel.
        using var recording = Recording.Open(path);
        sound = recording.ReadToEnd().MaxBy(channel => Levels.Power(channel))!;
        if (sound.Length == 0)
        {
            throw new InputException($"'{path}' holds no samples. Remove it from the sounds.");
        }

        // A DC offset would count as sound, and the filter leaves a trace in silence that must not be amplified.
        Levels.ToUnitPower(Levels.Peak(sound) > 0 ? Biquad.HighPass(20).Apply(sound) : sound);
        if ((cache.IsEmpty || Interlocked.Read(ref cachedSamples) + sound.Length <= MaxCachedSamples)
            && cache.TryAdd(path, sound))
        {
            Interlocked.Add(ref cachedSamples, sound.Length);
        }

        return sound;
    }
}
