using System.Numerics.Tensors;
using Wav2Pos.Audio.Decoding;
using Wav2Pos.Geometry;

namespace Wav2Pos.Audio;

/// <summary>A channel's way from its file into a recording.</summary>
/// <param name="From">Its index in the file.</param>
/// <param name="To">Its index in the recording.</param>
/// <param name="Clock">Its clock, if that is stated.</param>
/// <param name="IsInverted">Whether its polarity is to be turned over.</param>
internal readonly record struct Route(int From, int To, RecorderClock? Clock = null, bool IsInverted = false);

/// <summary>Where one channel of a file on disk lies in a recording.</summary>
/// <param name="Path">The file.</param>
/// <param name="Index">The channel's index in the file.</param>
/// <param name="Channel">Its index in the recording.</param>
/// <param name="StartSeconds">When the file starts.</param>
/// <param name="Pace">The recording's seconds in one of the file's.</param>
internal sealed record SourceFile(string Path, int Index, int Channel, double StartSeconds, double Pace);

/// <summary>The channels that a recording takes from one file, on the recording's clock and at its rate.</summary>
internal sealed class ResampledFile
{
    private readonly AudioDecoder decoder;
    private readonly Route[] routes;
    private readonly int rate;
    private readonly Resampler[] resamplers;

    /// <summary>[route]: null where the file's clock is the recording's.</summary>
    private readonly Retimer?[] retimers;

    private bool ended;

    /// <param name="file">The file.</param>
    /// <param name="routes">The channels that are used.</param>
    /// <param name="startSeconds">The time of the file's first sample, which is met to the nearest of its own samples.</param>
    /// <param name="rate">The rate to give, in Hz.</param>
    public ResampledFile(AudioDecoder file, Route[] routes, double startSeconds, int rate = Acoustics.SampleRate)
    {
        (this.routes, this.rate) = (routes, rate);
        decoder = startSeconds == 0 ? file : new Splice([(file, (long)Math.Round(startSeconds * file.SampleRate))]);
        resamplers = [.. routes.Select(_ => new Resampler(file.SampleRate, rate))];
        retimers = [.. routes.Zip(resamplers, (route, resampler) =>
            route.Clock is { } clock && clock != default ? new Retimer(resampler, clock) : null)];
    }

    public string Name => decoder.Name;

    public bool IsLossy => decoder.Tags.IsLossy;

    public int ChannelCount => routes.Length;

    /// <summary>[route]: the share of the power so far that lay above 8 kHz.</summary>
    public IEnumerable<double> LostShares => resamplers.Select(resampler => resampler.LostShare);

    public long? SampleCount =>
        decoder.Length is long length && Resampler.OutputCount(length, decoder.SampleRate, rate) is var count
            ? retimers.Max(retimer => retimer?.OutputCount(count) ?? count)
            : null;

    /// <summary>The rate of the file itself, in Hz.</summary>
    public int OwnRate => decoder.SampleRate;

    /// <summary>The files on disk that the channels are read from.</summary>
    public IEnumerable<SourceFile> Sources =>
        from source in decoder.Sources
        from route in routes
        let clock = route.Clock ?? default
        let pace = 1 / (1 + (1e-6 * clock.DriftPpm))
        select new SourceFile(source.Path, route.From, route.To, clock.OffsetSeconds + (pace * source.Start / OwnRate), pace);

    /// <summary>The same channels at another rate. Nothing may have been read.</summary>
    public ResampledFile At(int otherRate) => new(decoder, routes, 0, otherRate);

    /// <summary>
    /// Passes over samples: by seeking where they are the file's own, and otherwise by reading them into a block.
    /// </summary>
    public void Skip(long count, float[][] scratch)
    {
        bool isPlain = OwnRate == rate && retimers.All(retimer => retimer is null);
        while (count > 0)
        {
            count -= isPlain && !ended && Available() == 0 ? decoder.Skip(count) : 0;
            int ready = (int)Math.Min(count, Math.Min(Fill(), scratch[0].Length));
            if (ready == 0)
            {
                return;
            }

            Read(scratch, 0, ready);
            count -= ready;
        }
    }

    /// <summary>Decodes until there is something to read, and returns how much: 0 at the end.</summary>
    public int Fill()
    {
        while (!ended && Available() == 0)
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

                retimers[i]?.Pull(ended);
            }
        }

        return Available();
    }

    /// <summary>Writes silence past the end of the file.</summary>
    public void Read(float[][] block, int offset, int count)
    {
        for (int i = 0; i < routes.Length; i++)
        {
            Span<float> target = block[routes[i].To].AsSpan(offset, count);
            target[(retimers[i]?.Read(target) ?? resamplers[i].Read(target))..].Clear();
            if (routes[i].IsInverted)
            {
                TensorPrimitives.Negate(target, target);
            }
        }
    }

    /// <summary>What every channel has ready, and after the file's end what any still has.</summary>
    private int Available()
    {
        (int least, int most) = (int.MaxValue, 0);
        for (int i = 0; i < routes.Length; i++)
        {
            int ready = retimers[i]?.Available ?? resamplers[i].Available;
            (least, most) = (Math.Min(least, ready), Math.Max(most, ready));
        }

        return ended ? most : least;
    }
}
