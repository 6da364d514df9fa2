namespace Wav2Pos.Audio.Decoding;

/// <summary>
/// One audio stream of a compressed file or a video. ffmpeg drops the encoder's delay where the file states it: in a LAME header,
/// an edit list, iTunes' gapless tag or Opus's pre-skip.
/// </summary>
internal sealed class FfmpegDecoder : AudioDecoder
{
    private readonly int streamIndex;
    private Ffmpeg? ffmpeg;
    private PcmDecoder? samples;

    private FfmpegDecoder(string path, int streamIndex, FfmpegSurvey.AudioStream stream)
        : base(path, null, stream.ChannelCount, stream.SampleRate) => (this.streamIndex, Length) = (streamIndex, stream.Length);

    public static AudioDecoder[] Open(string path, Action<string>? warn)
    {
        FfmpegSurvey survey = Survey(path, warn);
        FfmpegSurvey.AudioStream[] streams = [.. survey.Streams.Where(stream => stream.Length > 0)];
        if (streams.Length is 0 or > MaxChannels)
        {
            throw new InputException(
                $"{path} has {streams.Length} streams with audio in them, but 1 to {MaxChannels} can be read. "
                + "Check that the recording was made and copied whole.");
        }

        WarnOfDamage(path, streams, survey.Error, warn);
        double earliest = streams.Min(stream => stream.StartSeconds);
        return
        [
            .. streams.Select((stream, index) => new FfmpegDecoder(path, survey.Streams.IndexOf(stream), stream)
            {
                Tags = new AudioTags
                {
                    StreamNumber = streams.Length > 1 ? index + 1 : null,
                    StreamDelaySeconds = stream.StartSeconds - earliest,
                    IsLossy = stream.IsLossy,
                },
            }),
        ];
    }

    public override ReadOnlySpan<float> Channel(int index) => samples!.Channel(index);

    public override void Dispose()
    {
        ffmpeg?.Dispose();
        ffmpeg = null;
        base.Dispose();
    }

    protected override int DecodeBlock()
    {
        // Started only now, so that a stream which no microphone uses costs nothing.
        if (samples is null)
        {
            ffmpeg = new Ffmpeg(Name, "-map", $"0:a:{streamIndex}", "-c:a", "pcm_f32le", "-f", "f32le");
            var format = new PcmFormat(SampleFormat.F32, ChannelCount, SampleRate);
            samples = new PcmDecoder(ffmpeg.Output.BaseStream, Name, format, Length!.Value);
        }

        int count = samples.NextBlock();
        return count > 0 || Position == Length ? count : throw new IOException(
            $"{Name}: ffmpeg stopped at {Seconds(Position, SampleRate)}. Check that nothing is changing the file.");
    }

    private static FfmpegSurvey Survey(string path, Action<string>? warn)
    {
        var all = new FfmpegSurvey(path, "0:a");
        if (all.Succeeded)
        {
            return all;
        }

        // Beside their stereo sound, some phones store spatial audio that ffmpeg has no decoder for.
        var first = new FfmpegSurvey(path, "0:a:0");
        if (!first.Succeeded)
        {
            throw new InputException(first.Error?.Contains("matches no streams") == true
                ? $"{path} has no audio. Is it the right file?"
                : $"{path} seems to be compressed audio or video, but ffmpeg cannot read it ({first.Error ?? "no cause given"}). "
                    + "Copy or export it again.");
        }

        warn?.Invoke($"{path}: only the first audio stream is used, as ffmpeg cannot read the others ({all.Error}).");
        return first;
    }

    private static void WarnOfDamage(string path, FfmpegSurvey.AudioStream[] streams, string? error, Action<string>? warn)
    {
        const string Consequence = "What follows may be out of step with other files. Copy or export it again.";
        if (streams.FirstOrDefault(stream => stream.FirstJump is not null) is { FirstJump: long at } jumping)
        {
            warn?.Invoke($"{path} has a gap or an overlap at {Seconds(at, jumping.SampleRate)}. {Consequence}");
        }
        else if (error is not null)
        {
            warn?.Invoke($"{path} is damaged in places ({error}). {Consequence}");
        }
    }
}
