using Wav2Pos.Audio;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Tracking;

namespace Wav2Pos;

/// <summary>Finds sounds in recordings from one array. It keeps no state, so it can serve many recordings at once.</summary>
/// <param name="microphones">A microphone for each channel of the audio.</param>
/// <param name="method">How to find the source in each frame.</param>
/// <param name="options">What is known about the room, and what kind of answer is wanted.</param>
public sealed class Locator(MicrophoneArray microphones, LocationMethod method, LocatorOptions? options = null)
{
    private readonly LocatorOptions options = options ?? new LocatorOptions();

    /// <summary>With the default method, <see cref="LocationMethod.General"/>, and default options.</summary>
    public Locator(MicrophoneArray microphones)
        : this(microphones, LocationMethod.General())
    {
    }

    /// <summary>The track of an audio file, or of a folder with a file per microphone.</summary>
    /// <exception cref="InputException">The audio cannot be read, or does not fit the microphones.</exception>
    public IReadOnlyList<TrackPoint> Locate(string path)
    {
        using var audio = Recording.Open(path, new RecordingOptions { Microphones = microphones, Warn = options.Warn });
        return [.. Locate(audio)];
    }

    /// <summary>The track of a recording, row by row as it is read, in constant memory. It can be enumerated once.</summary>
    /// <param name="audio">A channel per microphone.</param>
    /// <param name="sourceAudio">The emitted signal, on the same clock, if known. It turns differences into distances.</param>
    /// <param name="progress">Told the share of the audio that has been read, if its length is known.</param>
    /// <param name="cancellation">Stops the enumeration with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="InputException">The audio cannot be read, or does not fit the microphones.</exception>
    public IEnumerable<TrackPoint> Locate(
        Recording audio,
        Recording? sourceAudio = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        RequireChannels(audio, microphones);
        if (sourceAudio is not null && (sourceAudio.ChannelCount != 1 || options.Sources != 1))
        {
            throw new InputException(
                $"{sourceAudio.Name} must be the signal of a single source. Give one channel, and look for one source.");
        }

        if (sourceAudio?.SampleCount < audio.SampleCount - Acoustics.SampleRate)
        {
            options.Warn?.Invoke(
                $"{sourceAudio!.Name} ends over a second before {audio.Name}, and counts as silent from there. "
                + "Check that the two start at the same instant.");
        }

        return Rows(method.CreateRig(microphones, options, sourceAudio is not null), audio, sourceAudio, progress, cancellation);
    }

    /// <summary>Starts on audio that is still being recorded. For prompt rows, choose <see cref="TrackingMode.Live"/>.</summary>
    /// <param name="sampleRate">The rate of the blocks to come, in Hz.</param>
    public LiveLocator OpenStream(int sampleRate)
    {
        if (sampleRate is < Resampler.MinRate or > Resampler.MaxRate)
        {
            throw new InputException(
                $"The sample rate cannot be {sampleRate}. Give {Resampler.MinRate} to {Resampler.MaxRate} Hz.");
        }

        return new LiveLocator(method.CreateRig(microphones, options), method, options, sampleRate);
    }

    internal static void RequireChannels(Recording audio, MicrophoneArray microphones)
    {
        if (audio.ChannelCount != microphones.Count)
        {
            throw new InputException(
                $"{audio.Name} has {audio.ChannelCount} channels, and {microphones.Origin} has {microphones.Count} microphones. "
                + "Give one for each channel.");
        }
    }

    private IEnumerable<TrackPoint> Rows(
        Rig rig, Recording audio, Recording? sourceAudio, IProgress<double>? progress, CancellationToken cancellation)
    {
        using var run = new TrackingRun(rig, method, options, audio.IsLive, () => audio.LostShare);
        float[][] block = [.. Enumerable.Range(0, microphones.Count + 1).Select(_ => new float[Frame.Hop])];
        for (long done = 0; audio.Read(block, 0, Frame.Hop) is > 0 and int count; done += count)
        {
            if (sourceAudio is not null)
            {
                block[^1].AsSpan(sourceAudio.Read([block[^1]], 0, count)).Clear();
            }

            cancellation.ThrowIfCancellationRequested();
            foreach (TrackPoint row in run.Write(block, count))
            {
                yield return row;
            }

            if (audio.SampleCount is { } total)
            {
                progress?.Report((double)(done + count) / total);
            }
        }

        foreach (TrackPoint row in run.Finish())
        {
            yield return row;
        }
    }
}
