using Wav2Pos.Audio.Decoding;

namespace Wav2Pos.Audio;

/// <summary>The channels that a recording takes from one file, on the recording's clock and at the analysis rate.</summary>
/// <param name="file">The file.</param>
/// <param name="routes">For each channel that is used, its index in the file and in the recording.</param>
/// <param name="startSeconds">The time of the file's first sample, which is met to the nearest of its own samples.</param>
internal sealed class ResampledFile(AudioDecoder file, (int From, int To)[] routes, double startSeconds)
{
    private readonly AudioDecoder decoder =
        startSeconds == 0 ? file : new Splice([(file, (long)Math.Round(startSeconds * file.SampleRate))]);

    private readonly Resampler[] resamplers = [.. routes.Select(_ => new Resampler(file.SampleRate))];
    private bool ended;

    public string Name => decoder.Name;

    public bool IsLossy => decoder.Tags.IsLossy;

    public int ChannelCount => routes.Length;

    public long? SampleCount => decoder.Length is long length ? Resampler.OutputCount(length, decoder.SampleRate) : null;

    /// <summary>Decodes until there is something to read, and returns how much: 0 at the end.</summary>
    public int Fill()
    {
        while (!ended && resamplers[0].Available == 0)
        {
            ended = decoder.NextBlock() == 0;
            for (int i = 0; i < routes.Length; i++)
            {
                if (ended)
                {
                    resamplers[i].Finish();
                }
                else
                {
                    resamplers[i].Push(decoder.Channel(routes[i].From));
                }
            }
        }

        return resamplers[0].Available;
    }

    /// <summary>Writes silence past the end of the file.</summary>
    public void Read(float[][] block, int offset, int count)
    {
        for (int i = 0; i < routes.Length; i++)
        {
            Span<float> target = block[routes[i].To].AsSpan(offset, count);
            target[resamplers[i].Read(target)..].Clear();
        }
    }
}
