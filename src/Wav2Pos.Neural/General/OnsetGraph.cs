using Wav2Pos.Delays.Onsets;
using Wav2Pos.Dsp;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;
using static Wav2Pos.Delays.Onsets.OnsetFeatures;

namespace Wav2Pos.Neural.General;

/// <summary>
/// The signal processing between the onset network's two steps, in torch, so that gradients pass through it.
/// <see cref="OnsetScorer"/> computes the same several times faster, and a test holds the two together.
/// </summary>
internal static class OnsetGraph
{
    /// <summary>
    /// From weights [channel, step, mask, bin] and phases [channel, step, 2, bin] to signals [channel, mask, sample].
    /// </summary>
    public static Tensor Resynthesise(Tensor weights, Tensor phases)
    {
        Tensor spectra = complex(weights * phases.narrow(2, 0, 1), weights * phases.narrow(2, 1, 1));
        Tensor taper = tensor(Taper.Sine(StftLength), device: weights.device).Times(Resynthesiser.Gain);
        Tensor[] halves = (fft.irfft(spectra, StftLength) * taper).transpose(1, 2).chunk(2, 3); // [channel, mask, step, hop] each
        return nn.functional.pad(halves[0], [0, 0, 0, 1]).Plus(nn.functional.pad(halves[1], [0, 0, 1, 0])).flatten(2);
    }

    /// <summary>From signals [clip, channel, mask, sample] to correlations [clip x pair, view, lag within ±maxLag].</summary>
    public static Tensor Correlate(Tensor signals, long[] firstChannels, long[] secondChannels, int maxLag)
    {
        Tensor firsts = tensor(firstChannels, device: signals.device), seconds = tensor(secondChannels, device: signals.device);
        return stack([.. OnsetScorer.ViewsOf((int)signals.size(3)).Select(View)], 1);

        Tensor View((int Mask, int Start, float[] Taper) view)
        {
            int length = view.Taper.Length;
            Tensor taper = tensor(view.Taper, device: signals.device).Times(Math.Pow(length, -0.25));
            Tensor spectra = fft.rfft(signals.select(2, view.Mask).narrow(2, view.Start, length) * taper);
            Tensor circle = fft.irfft(spectra.index_select(1, firsts) * spectra.conj_physical().index_select(1, seconds));
            return cat([circle.narrow(2, length - maxLag, maxLag), circle.narrow(2, 0, maxLag + 1)], 2).flatten(0, 1);
        }
    }
}
