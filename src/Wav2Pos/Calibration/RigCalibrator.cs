using Wav2Pos.Audio;
using Wav2Pos.Delays;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>
/// Finds a rig from a recording of one source that goes around the room: the microphones' positions, from none, some or rough
/// ones, their polarity, and the clocks of separate recorders.
/// </summary>
/// <param name="delays">
/// The delay scores to go by. The onset network's are far better than GCC-PHAT in a reverberant room.
/// </param>
/// <param name="options">What is known about the room. Warnings say what the recording does not determine.</param>
public sealed class RigCalibrator(DelayModel delays, LocatorOptions? options = null)
{
    /// <summary>So many stretches hold a walk of a minute whole, even if it starts a minute into the take.</summary>
    private const int Stretches = 8;

    /// <summary>What the rough clocks may be off by, beyond the delays in the room, as a distance.</summary>
    private const double RoughClockMetres = 6;

    private const int FewestPhones = 6;

    private const long LongTakeSamples = 300 * Acoustics.SampleRate;

    private readonly LocatorOptions options = options ?? new LocatorOptions();

    /// <summary>Whether each file has a clock of its own, which may start up to a minute apart and drift.</summary>
    public bool FreeClocks { get; init; }

    /// <summary>Reads the files, twice if clocks are free, in constant memory.</summary>
    /// <param name="paths">A multichannel file, the files of one take, or a folder of them.</param>
    /// <param name="opening">
    /// The channels to use, and the microphones if any are known. Its notes tell how the frame was chosen.
    /// </param>
    /// <param name="progress">Told the share of the work that is done.</param>
    /// <param name="cancellation">Stops the work with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="InputException">The audio cannot be read, or does not fit the microphones.</exception>
    public FoundMicrophones Calibrate(
        IReadOnlyList<string> paths,
        RecordingOptions? opening = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        options.Validate();
        opening = Named(paths, opening ?? new RecordingOptions());
        using Recording audio = Recording.Open(paths, opening with { IsUnaligned = FreeClocks });
        MicrophoneArray microphones = audio.Microphones!;
        RequireUsable(audio);
        RecorderClocks? clocks = FreeClocks ? RecorderClocks.Find(audio, microphones, options.Warn, cancellation) : null;
        using Recording? lined = clocks is null ? null
            : Recording.Open(paths, opening with { Clocks = clocks.Starts, Warn = null, Note = null });
        Stretch[] excerpt = Excerpt.Read(lined ?? audio, done => progress?.Report(0.1 * done), cancellation, Stretches);
        RigModel stated = RigModel.Of(microphones, options.SpeedOfSound, ChannelModel.Measured);
        stated = clocks?.Free(stated, excerpt, cancellation) ?? stated;

        (SurveyResult found, int[] inverted) =
            Solve(new Survey(microphones, options, opening.Tell, cancellation), excerpt, stated, progress, cancellation);
        if (found.Clocks.Any(clock => clock is not null) && FreeClocks && excerpt[^1].Start < LongTakeSamples)
        {
            opening.Tell("A minute of sound gives the drifts to some ppm, which is centimetres after a minute and metres after "
                + "an hour. For a longer take, calibrate on all of it, with a walk at its start and its end.");
        }

        var completed = new MicrophoneArray(
            microphones.Select((microphone, channel) => microphone with
            {
                Position = found.Placements[channel]?.Position ?? microphone.Position,
                Clock = clocks is null ? microphone.Clock : clocks.Exact(channel, found.Clocks),
                IsInverted = microphone.IsInverted != (inverted.Contains(channel) && found.Clocks[channel] is not null),
            }),
            microphones.Origin)
        {
            StatedUncertaintyMetres = Math.Sqrt(found.Placements.Average(place => Math.Pow(place?.UncertaintyMetres ?? 0, 2))),
        };
        return new FoundMicrophones(completed, [.. found.Placements.Select(place => place?.UncertaintyMetres)], completed)
        {
            Walk = found.Walk,
            IsComplete = !found.Clocks.Contains(null) && completed.All(microphone => microphone.Clock is not null || !FreeClocks),
        };
    }

    /// <summary>
    /// Makes up the microphones if none are given. Where there is a file for each, they take the files' names, so that the table
    /// finds them again. A phone often saves its one place as stereo, so among enough files each counts once.
    /// </summary>
    private static RecordingOptions Named(IReadOnlyList<string> paths, RecordingOptions opening)
    {
        if (opening.Microphones is not null)
        {
            return opening;
        }

        using Recording audio = Recording.Open(paths, opening with { IsUnaligned = true, Warn = null, Note = null });
        RequireUsable(audio);
        string[] stems = [.. audio.ChannelOrigins.Select(origin => Path.GetFileNameWithoutExtension(origin)).Distinct()];
        int[] widths = [.. audio.Recorders.CountBy(recorder => recorder).Select(file => file.Value)];
        bool arePhones = widths.Length >= FewestPhones && widths.Max() == 2 && opening.Channels is null;
        IEnumerable<string> names = stems.Length == widths.Length && (widths.Max() == 1 || arePhones)
            ? stems
            : Enumerable.Range(0, audio.ChannelCount).Select(MicrophoneArray.DefaultName);
        return opening with { Microphones = new MicrophoneArray(names.Select(name => new Microphone(name, null)), audio.Name) };
    }

    private static void RequireUsable(Recording audio)
    {
        if (audio.ChannelCount < 2 || audio.IsLive)
        {
            throw new InputException(
                $"{audio.Name} {(audio.IsLive ? "is a pipe" : "has one channel")}. Give the files of all microphones together.");
        }
    }

    /// <summary>Undoes inverted channels, scores the excerpt, and surveys the rig.</summary>
    private (SurveyResult Found, int[] Inverted) Solve(
        Survey survey, Stretch[] excerpt, RigModel stated, IProgress<double>? progress, CancellationToken cancellation)
    {
        double Reach(int first, int second) => survey.ReachMetres(first, second) + (stated.HasFreeClocks ? RoughClockMetres : 0);
        var gatherer = new EvidenceGatherer(excerpt, stated, Reach, Survey.MostFrames, cancellation);
        int[] channels = [.. Enumerable.Range(0, stated.Channels.Count)];
        int[] inverted = PolarityEstimate.FindInverted(gatherer.Score(DelayModel.GccPhat), channels);
        Array.ForEach(excerpt, stretch => stretch.Invert(inverted));
        Evidence evidence = gatherer.ScoreForeground(delays, done => progress?.Report(0.15 + (0.25 * done)));
        return (survey.Run(evidence, stated, Trust.Unknown, done => progress?.Report(0.4 + (0.6 * done))), inverted);
    }
}
