using Wav2Pos.Audio;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>A recording from which to place microphones.</summary>
/// <param name="Microphones">One for each channel. Those without a position are to be placed.</param>
/// <param name="Options">What is known about the room, and where warnings go.</param>
/// <param name="Audio">Not yet read.</param>
/// <param name="SourceAudio">The emitted signal, if it is known.</param>
/// <param name="Progress">Told the share of the work that is done.</param>
/// <param name="Cancellation">Stops the work.</param>
internal sealed record PlacementJob(
    MicrophoneArray Microphones,
    LocatorOptions Options,
    Recording Audio,
    Recording? SourceAudio,
    IProgress<double>? Progress,
    CancellationToken Cancellation);

/// <summary>Where a microphone was found.</summary>
/// <param name="Position">In the user's coordinates.</param>
/// <param name="UncertaintyMetres">The root mean square of the error to expect.</param>
internal readonly record struct Placement(Point3 Position, double UncertaintyMetres);
