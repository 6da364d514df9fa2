using Wav2Pos.Audio;
using Wav2Pos.Geometry;
using static System.FormattableString;

namespace Wav2Pos.Events;

/// <summary>Gives a position for each separate sound of a recording: a call, a clap or a shot.</summary>
public sealed class EventLocator
{
    /// <summary>In audio of such a rate, a band with such small numbers was surely meant in kHz.</summary>
    private const int LeastUltrasonicRate = 96_000, MostKilohertz = 200;

    private readonly MicrophoneArray microphones;
    private readonly EventOptions options;
    private readonly Site site;

    /// <summary>Takes arrays from 0.2 m to 5 km across. Microphones without a position are not used.</summary>
    /// <exception cref="InputException">There are too few microphones, or an option is out of range.</exception>
    public EventLocator(MicrophoneArray microphones, EventOptions? options = null)
    {
        (this.microphones, this.options) = (microphones, options ?? new EventOptions());
        this.options.Validate();
        site = new Site(microphones, this.options);
        foreach (string warning in site.Warnings())
        {
            this.options.Warn?.Invoke(warning);
        }
    }

    /// <summary>Reads the recording once, in flat memory, and gives its sounds in order of time as they are found.</summary>
    /// <param name="recording">A channel per microphone, not yet read from. It is read at the rate of its files.</param>
    /// <param name="progress">Told the share that is done, if the length is known.</param>
    /// <param name="cancellation">Abandons the work.</param>
    /// <exception cref="InputException">The audio does not suit the microphones or the band.</exception>
    public IEnumerable<SoundEvent> Locate(
        Recording recording, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        if (recording.ChannelCount != microphones.Count)
        {
            throw new InputException($"{recording.Name} has {recording.ChannelCount} channels, but {microphones.Origin} has "
                + $"{microphones.Count} microphones. Give one row per channel.");
        }

        recording.UseOwnRate(options.Warn);
        if (recording.SampleRate >= LeastUltrasonicRate && options.Band is { HighHz: <= MostKilohertz } band)
        {
            options.Warn?.Invoke(Invariant($"The band is in Hz, so it holds only rumble. For {band.LowHz} to {band.HighHz} kHz, ")
                + Invariant($"give {1000 * band.LowHz}-{1000 * band.HighHz}."));
        }

        return new EventRun(recording, site, options).Run(progress, cancellation);
    }
}
