using System.Numerics;
using Wav2Pos.Dsp;

namespace Wav2Pos.Tests.Dsp;

public sealed class FftTests
{
    [Theory]
    [InlineData(256)]
    [InlineData(512)]
    [InlineData(1024)]
    [InlineData(2048)]
    [InlineData(4096)]
    [InlineData(8192)]
    [InlineData(32768)]
    [InlineData(1 << 17)]
    public void Matches_the_definition_and_inverts(int length)
    {
        var random = new Random(length);
        Complex Draw() => new(random.NextDouble() - 0.5, random.NextDouble() - 0.5);
        Complex[] signal = [.. Enumerable.Range(0, length).Select(_ => Draw())];
        float[] re = [.. signal.Select(x => (float)x.Real)], im = [.. signal.Select(x => (float)x.Imaginary)];
        var fft = new Fft(length);

        fft.Forward(re, im);
        for (int bin = 0; bin < length; bin += (length / 32) + 1)
        {
            Complex expected = signal
                .Select((x, n) => x * Complex.FromPolarCoordinates(1, -2 * Math.PI * bin * n / length))
                .Aggregate(Complex.Add);
            Assert.InRange(Complex.Abs(expected - new Complex(re[bin], im[bin])), 0, 1e-3);
        }

        fft.Inverse(re, im);
        Assert.All(signal, (x, n) => Assert.InRange(Complex.Abs(x - (new Complex(re[n], im[n]) / length)), 0, 1e-5));
    }

    [Fact]
    public void Twins_get_their_own_spectra_up_to_the_Nyquist_bin_and_come_back()
    {
        const int Length = 512;
        float[][] signals = Scenes.Noise(2, Length);
        Spectrum[] spectra = Spectrum.Many(2, Length);
        var fft = new TwinFft(Length);

        fft.Forward(signals[0], signals[1], [.. Enumerable.Repeat(1f / Length, Length)], spectra[0], spectra[1]);
        fft.Inverse(spectra[0], spectra[1]);

        foreach ((float[] signal, Spectrum spectrum) in signals.Zip(spectra))
        {
            Assert.All(Enumerable.Range(0, (Length / 2) + 1), bin =>
            {
                Complex expected = signal
                    .Select((x, n) => Complex.FromPolarCoordinates(x / Length, -2 * Math.PI * bin * n / Length))
                    .Aggregate(Complex.Add);
                (Lanes lanes, int lane) = (spectrum[bin & -Lanes.Count], bin % Lanes.Count);
                Assert.InRange(Complex.Abs(expected - new Complex(lanes.Re[lane], lanes.Im[lane])), 0, 1e-6);
            });
        }

        Assert.Equal([.. signals[0], .. signals[1]], [.. fft.First, .. fft.Second], (float a, float b) => Math.Abs(a - b) < 1e-5);
    }
}
