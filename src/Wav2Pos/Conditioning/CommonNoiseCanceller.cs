using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;

namespace Wav2Pos.Conditioning;

/// <summary>
/// Subtracts noise that is the same in all channels. Their mean holds all of that noise and little of a sound in the room, so it
/// is subtracted where it is no louder than the noise. A source equally far from all microphones makes it louder, and stays.
/// </summary>
internal sealed class CommonNoiseCanceller(int microphoneCount)
{
    /// <summary>A bin of noise never has more than so many times its mean power.</summary>
    private const float Headroom = 12;

    /// <summary>The channels' mean, and after <see cref="Cancel"/> what was subtracted.</summary>
    public Spectrum Common { get; } = new(ShortWindow.Length);

    /// <param name="spectra">[microphone].</param>
    /// <param name="live">[microphone]: whether it carries anything.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void TakeMean(Spectrum[] spectra, bool[] live)
    {
        var share = new Vector<float>(1f / Math.Max(1, live.AsSpan().Count(true)));
        Common.Clear();
        for (int microphone = 0; microphone < microphoneCount; microphone++)
        {
            for (int bin = 0; bin < ShortWindow.Bins && live[microphone]; bin += Lanes.Count)
            {
                Common[bin] += spectra[microphone][bin] * share;
            }
        }
    }

    /// <param name="spectra">[microphone]: changed in place.</param>
    /// <param name="background">Gives the noise's power.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Cancel(Spectrum[] spectra, Background background)
    {
        TakeMean(spectra, background.IsLive);
        for (int bin = 0; bin < ShortWindow.Bins; bin += Lanes.Count)
        {
            Vector<float> limit = new Vector<float>(background.CommonPower, bin) * Headroom;
            Common[bin] *= Vector.MinNative(Vector<float>.One, limit / (Common[bin].Power + new Vector<float>(1e-30f)));
            for (int microphone = 0; microphone < microphoneCount; microphone++)
            {
                spectra[microphone][bin] -= background.IsLive[microphone] ? Common[bin] : default;
            }
        }
    }
}
