using Wav2Pos.Audio;
using Wav2Pos.Calibration;
using Wav2Pos.Delays;
using Wav2Pos.Geometry;

namespace Wav2Pos.Diagnosis;

/// <summary>Tests a recording of one source against what is said of its microphones.</summary>
/// <param name="microphones">A microphone for each channel of the audio.</param>
/// <param name="delays">The delay scores to judge by. The onset network's find more than GCC-PHAT in a reverberant room.</param>
/// <param name="options">What is known about the room: its bounds, the source's height and the speed of sound.</param>
public sealed class RigChecker(MicrophoneArray microphones, DelayModel delays, LocatorOptions? options = null)
{
    private readonly LocatorOptions options = options ?? new LocatorOptions();
    private readonly Wording wording = new(microphones);

    /// <summary>Reads the whole recording once, in constant memory, and tests up to a minute and a half from across it.</summary>
    /// <param name="audio">A channel per microphone.</param>
    /// <param name="progress">Told the share of the work that is done.</param>
    /// <param name="cancellation">Stops the work with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="InputException">The audio cannot be read, or does not fit the microphones.</exception>
    public RigReport Check(Recording audio, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        Locator.RequireChannels(audio, microphones);
        var space = Space.Of(microphones, options);
        Stretch[] excerpt = Excerpt.Read(audio, done => progress?.Report(0.3 * done), cancellation);
        if (excerpt.Length == 0)
        {
            return new RigReport([], ["Anything: the recording is shorter than one frame. Record at least a few seconds."]);
        }

        List<Finding> findings = [.. TestSignals(excerpt)];
        IEnumerable<int> Broken() =>
            findings.Where(finding => finding.Kind != FaultKind.Clipped).SelectMany(finding => finding.Channels);
        var model = RigModel.Of(microphones, options.SpeedOfSound, ChannelModel.Measured);
        double apertureMetres = ArrayShape.ApertureOf([.. model.Used.Select(channel => model[channel].Position)]);
        double acousticMetres =
            Math.Max(apertureMetres, model.Used.Count() < microphones.Count ? space.Microphones.Size.Length : 0);
        int[] live = [.. Enumerable.Range(0, microphones.Count).Except(Broken())];
        Dictionary<int, Clock?> strays = live.Length < 2 ? []
            : OnsetAlignment.FindStrays(excerpt, live, (acousticMetres + 2) * model.SamplesPerMetre, cancellation);
        findings.AddRange(strays.Where(stray => stray.Value is null).Select(stray => wording.Unrelated(stray.Key)));

        var geometry =
            new GeometryTests(excerpt, space, delays, wording, done => progress?.Report(0.3 + (0.7 * done)), cancellation);
        geometry.Run(
            model.Without(Broken()),
            strays.Where(stray => stray.Value is not null).ToDictionary(stray => stray.Key, stray => stray.Value!.Value),
            reachMetres: (2 * apertureMetres) + 3);
        int[] unmeasured = [.. Enumerable.Range(0, microphones.Count).Except(model.Used)];
        return new RigReport(
            [.. findings, .. geometry.Findings],
            [.. unmeasured.Length > 0
                ? [$"The position and exact timing of {wording.Names(unmeasured)}, for lack of coordinates."]
                : Array.Empty<string>(),
                .. geometry.Untested]);
    }

    private IEnumerable<Finding> TestSignals(Stretch[] excerpt)
    {
        List<int> live = [];
        for (int channel = 0; channel < microphones.Count; channel++)
        {
            if (SignalTests.FindSilence(excerpt, channel) is { } silent)
            {
                yield return wording.Silent(channel, silent);
            }
            else
            {
                live.Add(channel);
            }
        }

        Dictionary<int,
            double> clipped = live.Select(channel => (Channel: channel, Share: SignalTests.ClippedShare(excerpt, channel)))
            .Where(entry => entry.Share > 0).ToDictionary();
        if (clipped.Count > 0)
        {
            yield return wording.Clipped([.. clipped.Keys], clipped.Values.Max());
        }

        foreach (int[] copies in SignalTests.FindDuplicates(excerpt, live))
        {
            yield return wording.Duplicated(copies);
        }
    }
}
