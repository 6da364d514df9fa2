using System.Numerics;
using Wav2Pos.Delays;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tests.Delays;

public sealed class CorrelationTests
{
    private const int Length = 4096;

    [Fact]
    public void Pairs_match_the_sum_that_defines_a_correlation()
    {
        float[][] signals = Scenes.Noise(4, Length);
        var layout = new DelayLayout([new(0, 1, -20, 20), new(2, 0, -3, 50), new(3, 2, 30, 40)]);
        Spectrum[] spectra = Spectrum.Many(4, Length);
        var fft = new TwinFft(Length);
        foreach (int channel in (int[])[0, 2])
        {
            signals[channel].CopyTo(fft.First);
            signals[channel + 1].CopyTo(fft.Second);
            fft.Forward(spectra[channel], spectra[channel + 1]);
        }

        float[] correlations = new float[layout.Length];
        new PairCorrelator(layout, Length).Correlate(spectra, 1, correlations);

        foreach ((int pair, (int first, int second, int minLag, int maxLag)) in layout.Pairs.Index())
        {
            Assert.All(Enumerable.Range(minLag, maxLag - minLag + 1), lag => Assert.Equal(
                Enumerable.Range(0, Length).Sum(n => (double)signals[first][(n + lag) & (Length - 1)] * signals[second][n]),
                correlations[layout.ZeroLag[pair] + lag],
                tolerance: 1e-3));
        }
    }

    [Fact]
    public void A_lag_is_positive_when_the_first_channel_hears_it_later()
    {
        float[] sound = Scenes.Noise(1, Length + 17)[0];
        FrameSpectra frame = Analysed(sound[..Length], sound[17..]);

        DelayScores scores = GccPhat(frame);

        Assert.Equal(17, Enumerable.Range(-100, 201).MaxBy(lag => scores.At(0, lag).Value));
    }

    [Fact]
    public void Whitening_cancels_an_echo_where_the_phase_transform_mirrors_it()
    {
        // A random walk, since the analyser takes differences.
        float sum = 0;
        float[] sound = [.. Scenes.Noise(1, Length + 60)[0].Select(step => sum += step)];
        FrameSpectra frame =
            Analysed([.. Enumerable.Range(0, Length).Select(n => sound[n + 60] + (0.7f * sound[n]))], sound[60..]);
        float[] echoing = new float[Length], dry = new float[Length];

        new Whitener(Length).Whiten(frame.Spectra[0], frame.Spectra[1], echoing, dry);
        DelayScores scores = GccPhat(frame);

        double At(int lag) => Enumerable.Range(100, Length - 200).Sum(n => echoing[n + lag] * dry[n]) / Length;
        Assert.InRange(At(0), 0.8, 1.1);
        Assert.All([At(60), At(-60)], echo => Assert.InRange(echo, -0.06, 0.06));
        Assert.InRange(-scores.At(0, -60).Value / scores.At(0, 0).Value, 0.25, 0.5);
    }

    [Fact]
    public void Fast_functions_keep_their_error_bounds()
    {
        for (float x = -200; x < 200; x += 0.0371f)
        {
            Lanes phasor = FastMath.Phasor(new Vector<float>(x));
            Assert.Equal(Math.Sin(x), phasor.Im[0], tolerance: 1e-3);
            Assert.Equal(Math.Cos(x), phasor.Re[0], tolerance: 1e-3);
            Assert.Equal(1 / (1 + Math.Exp(-x)), FastMath.Sigmoid(new Vector<float>(x))[0], tolerance: 2e-5);
            Assert.Equal(x / 4, FastMath.Log(new Vector<float>(MathF.Exp(x / 4)))[0], tolerance: 1e-4);
        }
    }

    private static DelayScores GccPhat(FrameSpectra frame)
    {
        var scores = new DelayScores(new DelayLayout([new(0, 1, -100, 100)]));
        DelayModel.GccPhat.CreateScorer(scores.Layout, 2, Length).Score(frame, scores);
        return scores;
    }

    private static FrameSpectra Analysed(float[] first, float[] second)
    {
        var frame = new Frame(2, Length);
        var spectra = new FrameSpectra(2, Length);
        first.CopyTo(frame.Samples[0], 0);
        second.CopyTo(frame.Samples[1], 0);
        new FrameAnalyser(2, Length).Analyse(frame, spectra);
        return spectra;
    }
}
