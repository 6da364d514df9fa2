using System.Globalization;
using System.Text.RegularExpressions;
using Wav2Pos.Files.Tables;

namespace Wav2Pos.Audio.Decoding;

/// <summary>
/// What ffmpeg finds when it decodes a file's audio once through. Headers only estimate the length of compressed audio, and say
/// nothing of damage. Its "framecrc" output lists every block, and needs no ffprobe.
/// </summary>
internal sealed partial class FfmpegSurvey
{
    // Less than a lost block, and more than the millisecond to which Matroska rounds its times.
    private const double MaxJitterSeconds = 0.015;

    /// <param name="path">The file.</param>
    /// <param name="streams">Which streams, in the words of ffmpeg's -map.</param>
    public FfmpegSurvey(string path, string streams)
    {
        // With a byte per sample, a block's size over its length is the number of channels.
        using var ffmpeg = new Ffmpeg(path, "-map", streams, "-c:a", "pcm_u8", "-f", "framecrc");
        while (ffmpeg.Output.ReadLine() is { } line)
        {
            if (RateLine().Match(line) is { Success: true } rate)
            {
                Streams.Add(new AudioStream((int)Number(rate, "rate")));
            }
            else if (BlockLine().Match(line) is { Success: true } block && Number(block, "stream") < Streams.Count)
            {
                Streams[(int)Number(block, "stream")].Add(Number(block, "time"), Number(block, "length"), Number(block, "bytes"));
            }
        }

        (Succeeded, IReadOnlyList<string> log) = ffmpeg.Finish();
        Error = log.Select(line => ErrorLine().Match(line)).FirstOrDefault(match => match.Success) is { } error
            ? Cell.Printable(error.Groups["text"].Value.Replace($"file:{Path.GetFullPath(path)}: ", "").TrimEnd('.', ' '), 200)
            : null;
        foreach (Match match in log.Select(line => LosslessLine().Match(line)).Where(match => match.Success))
        {
            Streams.ElementAtOrDefault((int)Number(match, "stream"))?.IsLossy = false;
        }
    }

    public List<AudioStream> Streams { get; } = [];

    public bool Succeeded { get; }

    /// <summary>The first thing that ffmpeg complained of. It carries on past a damaged block.</summary>
    public string? Error { get; }

    private static long Number(Match match, string group) =>
        long.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture);

    [GeneratedRegex("^#sample_rate [0-9]+: (?<rate>[0-9]{1,9})$")]
    private static partial Regex RateLine();

    [GeneratedRegex("^(?<stream>[0-9]{1,9}),[^,]+, *(?<time>-?[0-9]{1,18}), *(?<length>[1-9][0-9]{0,8}), *(?<bytes>[0-9]{1,9}),")]
    private static partial Regex BlockLine();

    [GeneratedRegex(@"\[(error|fatal)\] (?<text>.+)")]
    private static partial Regex ErrorLine();

    [GeneratedRegex(@" -> #0:(?<stream>[0-9]{1,9}) \((pcm_|flac|alac|wavpack|truehd|wmalossless)")]
    private static partial Regex LosslessLine();

    /// <summary>One audio stream of the file. Times and lengths are in samples.</summary>
    internal sealed class AudioStream(int sampleRate)
    {
        private long firstTime;

        public int SampleRate => sampleRate;

        public int ChannelCount { get; private set; }

        public long Length { get; private set; }

        public double StartSeconds => firstTime / (double)sampleRate;

        /// <summary>Where the times of the blocks first stray from the samples counted, if they do.</summary>
        public long? FirstJump { get; private set; }

        public bool IsLossy { get; set; } = true;

        public void Add(long time, long length, long bytes)
        {
            firstTime = Length == 0 ? time : firstTime;
            FirstJump ??= Math.Abs(time - firstTime - Length) > MaxJitterSeconds * sampleRate ? Length : null;
            (ChannelCount, Length) = ((int)(bytes / length), Length + length);
        }
    }
}
