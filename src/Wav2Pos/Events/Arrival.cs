namespace Wav2Pos.Events;

/// <summary>
/// A time at which a sound may have reached a microphone. Times are in metres of travel after the anchor heard it.
/// </summary>
/// <param name="Microphone">Its number in the <see cref="Site"/>.</param>
/// <param name="LagMetres">Negative if the sound came before it reached the anchor.</param>
/// <param name="DeviationMetres">The standard deviation of the timing alone.</param>
/// <param name="LogOdds">How much it speaks for a position that explains it.</param>
/// <param name="IsCoherent">Whether the waveform matches the anchor's, and not only the onset.</param>
internal readonly record struct Arrival(
    int Microphone, double LagMetres, double DeviationMetres, double LogOdds, bool IsCoherent);
