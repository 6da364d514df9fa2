using static TorchSharp.torch;
using static Wav2Pos.Neural.Runtime.KeptScalars;

namespace Wav2Pos.Neural.Networks;

/// <summary>GCC-PHAT on tensors, channel by channel and with gradients, as NGCC-PHAT defines it.</summary>
internal static class PhatCorrelation
{
    public const float AuthorsFloor = 0.001f;

    /// <summary>Correlates each pair of rows. At a positive lag the pair's first row hears the sound later.</summary>
    /// <param name="signals">[B, rows, C, N].</param>
    /// <param name="pairs">P pairs of rows. A pair's reverse costs only a mirroring.</param>
    /// <param name="maxDelay">τ, in samples, under N.</param>
    /// <param name="phatFloor">Added to the magnitude of each bin's product.</param>
    /// <param name="fftLength">The usual 2N, or N, at which lags past N / 2 repeat those of the other sign.</param>
    /// <returns>P tensors of [B, C, 2τ + 1], at lags from -τ to τ.</returns>
    public static Tensor[] Of(
        Tensor signals,
        IReadOnlyList<(int First, int Second)> pairs,
        int maxDelay,
        float phatFloor = AuthorsFloor,
        int? fftLength = null)
    {
        long size = fftLength ?? 2 * signals.size(-1);
        ArgumentOutOfRangeException.ThrowIfNegative(maxDelay);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(maxDelay, signals.size(-1));
        using var scope = NewDisposeScope();
        Spectrum[] spectra = [.. signals.unbind(1).Select(row => Spectrum.Of(row, size))];
        Tensor floor = tensor(phatFloor, signals.dtype, signals.device);
        Dictionary<(int, int), Tensor> done = [];
        foreach ((int first, int second) in pairs.Distinct())
        {
            done[(first, second)] = done.TryGetValue((second, first), out Tensor? reverse)
                ? reverse.flip(-1)
                : Correlate(spectra[first], spectra[second]);
        }

        scope.MoveToOuter(done.Values);
        return [.. pairs.Select(pair => done[pair])];

        // One pair at a time stays in the cache. |X conj(Y)| = |X| |Y| saves a square root per pair and bin.
        Tensor Correlate(Spectrum x, Spectrum y)
        {
            using var temporaries = NewDisposeScope();
            Tensor whitened = (x.Bins * y.Conjugate).view_as_real().div_(floor.addcmul(x.Magnitude, y.Magnitude, Kept(1)));
            Tensor lags = fft.irfft(whitened.view_as_complex(), size);
            return cat([lags.narrow(-1, size - maxDelay, maxDelay), lags.narrow(-1, 0, maxDelay + 1)], -1)
                .MoveToOuterDisposeScope();
        }
    }

    /// <summary>
    /// The magnitude stands twice, for the real and the imaginary part, as dividing real numbers is far quicker.
    /// </summary>
    private sealed record Spectrum(Tensor Bins, Tensor Conjugate, Tensor Magnitude)
    {
        public static Spectrum Of(Tensor signal, long size)
        {
            Tensor bins = fft.rfft(signal, size), magnitude = bins.abs();
            return new Spectrum(bins, bins.conj_physical(), complex(magnitude, magnitude).view_as_real());
        }
    }
}
