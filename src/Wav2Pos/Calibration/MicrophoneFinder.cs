using Wav2Pos.Audio;
using Wav2Pos.Delays;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>Finds the microphones that nobody measured, from a recording of a source that moves among them.</summary>
/// <param name="microphones">One for each channel. At least 5 need a position, or 4 if the source's height is given.</param>
/// <param name="method">The method that will make the track.</param>
/// <param name="options">What is known about the room. Warnings tell of microphones that could not be placed.</param>
public sealed class MicrophoneFinder(MicrophoneArray microphones, LocationMethod method, LocatorOptions? options = null)
{
    private readonly LocatorOptions options = options ?? new LocatorOptions();

    /// <summary>Whether the given positions are rough, off by up to about half a metre, and are to be improved too.</summary>
    public bool Refine { get; init; }

    /// <summary>Whether <see cref="Find"/> reads the audio. If not, it returns the microphones as they are.</summary>
    public bool NeedsAudio => Refine || microphones.Any(microphone => microphone.Position is null);

    /// <summary>Reads the whole recording, in constant memory. Open it again for the track.</summary>
    /// <param name="audio">A channel per microphone.</param>
    /// <param name="sourceAudio">The emitted signal, for a model that places microphones itself and can use it.</param>
    /// <param name="progress">Told the share of the work that is done.</param>
    /// <param name="cancellation">Stops the work with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="InputException">The audio cannot be read, or does not fit the microphones.</exception>
    public FoundMicrophones Find(
        Recording audio, Recording? sourceAudio = null, IProgress<double>? progress = null,
            CancellationToken cancellation = default)
    {
        Locator.RequireChannels(audio, microphones);
        var job = new PlacementJob(microphones, options, audio, sourceAudio, progress, cancellation);
        Placement?[] placements = Refine ? Search(job)
            : NeedsAudio ? (method as IMicrophonePlacer)?.PlaceMicrophones(job) ?? Search(job)
            : new Placement?[microphones.Count];
        MicrophoneArray Placed(bool alsoUnmeasured) => new(
            microphones.Zip(placements, (given, found) =>
                found is { } at && (alsoUnmeasured || given.Position is not null)
                    ? given with { Position = at.Position } : given),
            microphones.Origin);
        return new FoundMicrophones(
            Placed(alsoUnmeasured: true),
            [.. placements.Select(found => found?.UncertaintyMetres)],
            Placed(alsoUnmeasured: method is not IMicrophonePlacer { KeepsMicrophonesUnmeasured: true }));
    }

    private Placement?[] Search(PlacementJob job)
    {
        int known = microphones.Count(microphone => microphone.Position is not null);
        int needed = Space.Of(microphones, options).FewestMicrophones + 1;
        if (known < needed)
        {
            options.Warn?.Invoke($"{microphones.Origin}: finding or refining microphones takes {needed} with a position, "
                + $"and there are {known}. Those without one are left out. Measure more of them, or use 'wav2pos calibrate'.");
            return new Placement?[microphones.Count];
        }

        var survey = new Survey(microphones, options, note: null, job.Cancellation);
        var stated = RigModel.Of(microphones, options.SpeedOfSound, ChannelModel.Measured);
        Stretch[] excerpt = Excerpt.Read(job.Audio, done => job.Progress?.Report(0.2 * done), job.Cancellation);
        Evidence evidence = new EvidenceGatherer(excerpt, stated, survey.ReachMetres, Survey.MostFrames, job.Cancellation)
            .ScoreForeground(method.Delays ?? DelayModel.GccPhat, done => job.Progress?.Report(0.2 + (0.3 * done)));
        Trust trust = Refine ? Trust.Rough : Trust.Measured;
        return survey.Run(evidence, stated, trust, done => job.Progress?.Report(0.5 + (0.5 * done))).Placements;
    }
}
