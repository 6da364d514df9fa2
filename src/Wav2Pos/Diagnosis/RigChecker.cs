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

    /// <summary>Reads the whole recording once, in constant memory, and tests up to a minute and a half from across it.</summary>
    /// <param name="audio">A channel per microphone.</param>
    /// <param name="progress">Told the share of the work that is done.</param>
    /// <param name="cancellation">Stops the work with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="InputException">The audio cannot be read, or does not fit the microphones.</exception>
    public RigReport Check(Recording audio, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        Locator.RequireChannels(audio, microphones);

        // A question that has no answer is refused before the audio is read.
        _ = Space.Of(microphones, options);
        Stretch[] excerpt = Excerpt.Read(audio, done => progress?.Report(0.3 * done), cancellation);
        if (excerpt.Length == 0)
        {
            return new RigReport([], ["Anything: the recording is shorter than one frame. Record at least a few seconds."]);
        }

        return new Inspection(excerpt, microphones, options, delays, cancellation)
            .Run(done => progress?.Report(0.3 + (0.7 * done)));
    }
}
