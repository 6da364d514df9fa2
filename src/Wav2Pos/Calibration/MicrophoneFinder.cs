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
    /// <summary>A search's result that is less certain than this would be a guess.</summary>
    private const double UndecidedMetres = 0.7;

    private readonly LocatorOptions options = options ?? new LocatorOptions();

    /// <summary>Whether the given positions are rough, off by up to about 15 cm, and are to be improved too.</summary>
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
                + $"and there are {known}. Those without one are left out. Measure more of them.");
            return new Placement?[microphones.Count];
        }

        Placement?[] placements = MicrophoneSearch.Run(job, method.Delays ?? DelayModel.GccPhat, Refine);
        foreach ((Microphone microphone, Placement? found) in microphones.Zip(placements))
        {
            if (found is null && microphone.Position is null)
            {
                options.Warn?.Invoke($"{microphone.Name} is left out, as no place fits what it heard. "
                    + "Check that it hears the source directly, lies within --room, and shares the others' clock.");
            }
            else if (found?.UncertaintyMetres > UndecidedMetres)
            {
                options.Warn?.Invoke($"{microphone.Name} is {(microphone.Position is null ? "left out" : "not refined")}: "
                    + "the source has not moved enough to tell where it is. "
                    + "Record the source going around the room, high and low.");
            }
        }

        if (Refine && placements.All(found => found is null))
        {
            options.Warn?.Invoke("The recording holds too little sound to refine the microphones. "
                + "Record a source going around the room.");
        }

        return [.. placements.Select(found => found?.UncertaintyMetres > UndecidedMetres ? null : found)];
    }
}
