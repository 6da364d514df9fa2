using System.Numerics.Tensors;
using Wav2Pos.Audio;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Tracking;

namespace Wav2Pos;

/// <summary>
/// Locates audio that is pushed to it. The track does not depend on how the audio is cut into blocks. For one thread at a time.
/// </summary>
public sealed class LiveLocator : IDisposable
{
    private readonly TrackingRun run;
    private readonly Resampler[] resamplers;
    private readonly float[][] block;
    private bool isOpen = true;

    internal LiveLocator(Rig rig, LocationMethod method, LocatorOptions options, int sampleRate)
    {
        resamplers = [.. rig.Microphones.Select(_ => new Resampler(sampleRate))];
        block = [.. resamplers.Select(_ => new float[Frame.Hop])];
        run = new TrackingRun(rig, method, options, isLive: true, () => resamplers.Average(resampler => resampler.LostShare));
    }

    /// <summary>Takes the next audio, and returns the rows that it settles.</summary>
    /// <param name="interleaved">Any number of instants, each with a sample for every microphone in turn.</param>
    /// <param name="cancellation">Stops the work, and with it the stream.</param>
    /// <exception cref="InputException">
    /// The block ends within an instant, or holds a sample that is not a number. The stream is unchanged.
    /// </exception>
    public IReadOnlyList<TrackPoint> Push(ReadOnlySpan<float> interleaved, CancellationToken cancellation = default)
    {
        ObjectDisposedException.ThrowIf(!isOpen, this);
        int channelCount = resamplers.Length;
        if (interleaved.Length % channelCount != 0 || (!interleaved.IsEmpty && !TensorPrimitives.IsFiniteAll(interleaved)))
        {
            throw new InputException(
                $"A block must hold finite samples, for all {channelCount} microphones in turn. Check how it is filled.");
        }

        List<TrackPoint> rows = [];
        isOpen = false; // Stays so if the work is cut short, which leaves a gap in the audio.
        while (Math.Min(Frame.Hop, interleaved.Length / channelCount) is > 0 and int count)
        {
            for (int channel = 0; channel < channelCount; channel++)
            {
                for (int instant = 0; instant < count; instant++)
                {
                    block[channel][instant] = interleaved[(instant * channelCount) + channel];
                }

                resamplers[channel].Push(block[channel].AsSpan(0, count));
            }

            interleaved = interleaved[(count * channelCount)..];
            Drain(rows, cancellation);
        }

        isOpen = true;
        return rows;
    }

    /// <summary>Ends the audio, and returns the last rows.</summary>
    public IReadOnlyList<TrackPoint> Finish()
    {
        ObjectDisposedException.ThrowIf(!isOpen, this);
        isOpen = false;
        List<TrackPoint> rows = [];
        Array.ForEach(resamplers, resampler => resampler.Finish());
        Drain(rows, CancellationToken.None);
        return [.. rows, .. run.Finish()];
    }

    /// <summary>Ends the stream without its last rows.</summary>
    public void Dispose()
    {
        isOpen = false;
        run.Dispose();
    }

    private void Drain(List<TrackPoint> rows, CancellationToken cancellation)
    {
        while (resamplers[0].Available > 0)
        {
            int count = 0;
            for (int channel = 0; channel < resamplers.Length; channel++)
            {
                count = resamplers[channel].Read(block[channel]);
            }

            cancellation.ThrowIfCancellationRequested();
            rows.AddRange(run.Write(block, count));
        }
    }
}
