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
    [InlineData(32768)]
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
}
