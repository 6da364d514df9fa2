using TorchSharp.Modules;
using static TorchSharp.torch;
using static Wav2Pos.Neural.Runtime.KeptScalars;

namespace Wav2Pos.Neural.Networks;

/// <summary>SincNet's band-pass filters at 16 kHz, of which only the edges are learnt. They wrap around the frame.</summary>
internal sealed class SincFilters : Network
{
    private const double SampleRate = 16000, LeastHertz = 50;

    private readonly int taps;
    private readonly Parameter lowHertz, bandHertz;

    public SincFilters(int filters, int taps)
        : base(nameof(SincFilters))
    {
        this.taps = taps;

        // Bands of equal width on the mel scale, which is the logarithm of 700 Hz + f.
        using var scope = NewDisposeScope();
        Tensor mels = linspace(Math.Log(700 + 30), Math.Log(700 + (SampleRate / 2) - (2 * LeastHertz)), filters + 1);
        Tensor edges = mels.exp().Plus(-700);
        lowHertz = nn.Parameter(edges.narrow(0, 0, filters).clone());
        bandHertz = nn.Parameter(edges.diff());
        scope.Detach(lowHertz, bandHertz);
        RegisterComponents();
    }

    /// <summary>[K, N] → [K, filters, N]. By FFT, which for 1023 taps is a few percent of the direct work.</summary>
    public Tensor Forward(Tensor audio)
    {
        long length = audio.size(1);
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(length, taps / 2);
        using var scope = NewDisposeScope();

        // A symmetric filter's response is twice the real part of its right half's, with the middle tap (1) shared.
        Tensor response = fft.rfft(nn.functional.pad(RightTaps(), (1, 0), value: 0.5), length).real * Kept(2);
        return fft.irfft(fft.rfft(audio).unsqueeze(1) * response, length).MoveToOuterDisposeScope();
    }

    /// <summary>Taps 1 to taps / 2 of each filter: the difference of two low-passes, under the authors' Hamming window.</summary>
    private Tensor RightTaps()
    {
        int half = taps / 2;
        Tensor low = lowHertz.abs().Plus(LeastHertz).unsqueeze(1);
        Tensor high = low.Plus(LeastHertz).Plus(bandHertz.abs().unsqueeze(1)).clamp_max(Kept(SampleRate / 2));
        Tensor radiansPerHertz = linspace(1, half, half, low.dtype, low.device) * Kept(2 * Math.PI) / Kept(SampleRate);
        Tensor angles = linspace((taps / 2.0) - 1, 0, half, low.dtype, low.device) * Kept(2 * Math.PI) / Kept(taps);
        Tensor window = (cos(angles) * Kept(-0.46)).Plus(0.54);
        return sin(high * radiansPerHertz).Minus(sin(low * radiansPerHertz)) / radiansPerHertz * window / high.Minus(low);
    }
}
