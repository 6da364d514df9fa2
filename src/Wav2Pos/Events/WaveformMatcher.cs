using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Delays;
using Wav2Pos.Dsp;
using Wav2Pos.Geometry;

namespace Wav2Pos.Events;

/// <summary>
/// Correlates the anchor's waveform with other microphones', whitened within the sound's bands. Peaks are read from the
/// correlation's envelope, since reflections and unlike microphones turn its phase.
/// </summary>
internal sealed class WaveformMatcher(Resolution resolution)
{
    private const int MostPeaks = 6;

    /// <summary>Of the envelope over its RMS nearby. Chance passes it at one independent lag in 8,000.</summary>
    private const float LeastZ = 3;

    /// <summary>
    /// A channel is multiplied by these powers of its own power, by band and by bin. Together they fall short of the phase
    /// transform's -0.5, which would let bins of mere noise count fully.
    /// </summary>
    private const float BandWhitening = -0.1f, BinWhitening = -0.35f;

    /// <summary>The envelope's RMS is taken over at least this many independent lags each way.</summary>
    private const int BackgroundLags = 60;

    private readonly Dictionary<int, Workspace> workspaces = [];

    /// <param name="block">The audio and its maps.</param>
    /// <param name="template">The sound.</param>
    /// <param name="others">The microphones to match, each with its longest lag in samples.</param>
    /// <returns>The peaks of each of them.</returns>
    public List<Peak>[] Match(Block block, Template template, (int Microphone, int Reach)[] others)
    {
        if (others.Length == 0)
        {
            return [];
        }

        int hop = resolution.Hop, start = template.First * hop, length = (template.Length + 1) * hop;
        double bandwidth = template.Bands.Sum(band => resolution.BandOf(band).HighHz - resolution.BandOf(band).LowHz);
        int background = Math.Max(length / 4, (int)(BackgroundLags * resolution.SampleRate / bandwidth));
        int reach = others.Max(other => other.Reach) + Math.Min(background, 4096);
        Workspace space = WorkspaceFor(length + (2 * reach));
        PrepareAnchor(space, block, template, start, length);

        var peaks = new List<Peak>[others.Length];
        for (int one = 0; one < others.Length; one += 2)
        {
            int second = Math.Min(one + 1, others.Length - 1);
            Cut(block, others[one].Microphone, start - reach, length + (2 * reach), space.Fft.First);
            Cut(block, others[second].Microphone, start - reach, length + (2 * reach), space.Fft.Second);
            space.Fft.Forward(space.Twins[0], space.Twins[1]);
            for (int twin = 0; twin < 2 && one + twin < others.Length; twin++)
            {
                (int microphone, int ownReach) = others[one + twin];
                float[] gains = Gains(block.Maps[microphone], template, reach / hop);
                Filter(space, space.Twins[twin], gains, space.Spectra[0]);
                peaks[one + twin] = PeaksOf(Envelope(space, (2 * reach) + 1), reach, ownReach, background, space.Sums);
            }
        }

        return peaks;
    }

    /// <summary>The correlation and its quadrature, which the anchor's two spectra give, make the envelope.</summary>
    private static Span<float> Envelope(Workspace space, int count)
    {
        space.Correlator.Correlate(space.Spectra, 1, space.Correlations);
        Span<float> real = space.Correlations.AsSpan(space.Layout.ZeroLag[0], count);
        Span<float> imaginary = space.Correlations.AsSpan(space.Layout.ZeroLag[1], count);
        TensorPrimitives.Multiply(real, real, real);
        TensorPrimitives.MultiplyAdd(imaginary, imaginary, real, real);
        TensorPrimitives.Sqrt(real, real);
        return real;
    }

    private Workspace WorkspaceFor(int samples)
    {
        int length = Math.Max(resolution.FftLength, (int)BitOperations.RoundUpToPowerOf2((uint)samples));
        return workspaces.TryGetValue(length, out Workspace? known) ? known : workspaces[length] = new Workspace(length);
    }

    private void PrepareAnchor(Workspace space, Block block, Template template, int start, int length)
    {
        Cut(block, template.Anchor, start, length, space.Fft.First);
        space.Fft.Second.Clear();
        space.Fft.Forward(space.Twins[0], space.Twins[1]);
        Spectrum anchor = space.Spectra[1], quadrature = space.Spectra[2];
        float[] gains = Gains(block.Maps[template.Anchor], template, 0);
        if (template.BandWeights is { } weights)
        {
            TensorPrimitives.Multiply(gains, weights, gains);
        }

        Filter(space, space.Twins[0], gains, anchor);
        for (int bin = 0; bin < anchor.Count; bin += Lanes.Count)
        {
            quadrature[bin] = new Lanes(-anchor[bin].Im, anchor[bin].Re);
        }
    }

    /// <summary>Copies a stretch of audio with zeros after it, and fades its ends, whose steps would match each other.</summary>
    private void Cut(Block block, int microphone, int start, int length, Span<float> signal)
    {
        block.Copy(microphone, start, signal[..length]);
        for (int n = 0; n < resolution.Hop; n++)
        {
            signal[n] *= resolution.Window[n];
            signal[length - 1 - n] *= resolution.Window[n];
        }

        signal[length..].Clear();
    }

    /// <summary>[band]: what whitens a microphone around the template, within its bands. It is 0 outside them.</summary>
    private float[] Gains(OnsetMap map, Template template, int framesAround)
    {
        int first = template.First - framesAround, count = template.Length + (2 * framesAround);
        Range frames = Math.Clamp(first, 0, map.FrameCount)..Math.Clamp(first + count, 0, map.FrameCount);
        float[] gains = new float[resolution.BandCount];
        foreach (int band in template.Bands)
        {
            float power = Math.Max(TensorPrimitives.Sum(map.Power(band)[frames]) / count, map.Floor[band]);
            gains[band] = MathF.Pow(power / (resolution.Edges[band + 1] - resolution.Edges[band]), BandWhitening);
        }

        return gains;
    }

    /// <summary>Applies a gain per band, with straight lines between the bands' middles, as steps would ring.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Filter(Workspace space, Spectrum spectrum, float[] gains, Spectrum filtered)
    {
        float[] curve = space.Gains;
        Array.Clear(curve);
        int[] edges = resolution.Edges;
        int scale = space.Length / resolution.FftLength;

        // The gain falls to zero in an empty band beyond each end.
        int TwiceMiddle(int band) =>
            band < 0 ? 2 * (edges[0] - 1) : band == gains.Length ? 2 * edges[^1] : edges[band] + edges[band + 1] - 1;
        int Middle(int band) => Math.Min(space.Length / 2, scale * TwiceMiddle(band) / 2);
        for (int band = -1; band < gains.Length; band++)
        {
            (int from, int to) = (Middle(band), Middle(band + 1));
            (float low, float high) = (band < 0 ? 0 : gains[band], band + 1 < gains.Length ? gains[band + 1] : 0);
            float slope = (high - low) / (to - from);
            for (int bin = from; bin < to && low + high > 0; bin++)
            {
                curve[bin] = low + (slope * (bin - from));
            }
        }

        for (int bin = 0; bin < spectrum.Count; bin += Lanes.Count)
        {
            Vector<float> gain = new(curve, bin);
            Vector<float> power = spectrum[bin].Power + new Vector<float>(1e-20f);
            filtered[bin] = spectrum[bin] * (gain * FastMath.Exp(FastMath.Log(power) * BinWhitening));
        }
    }

    /// <summary>Index <paramref name="zero"/> of the envelope is lag 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<Peak> PeaksOf(ReadOnlySpan<float> envelope, int zero, int reach, int background, double[] sums)
    {
        for (int index = 0; index < envelope.Length; index++)
        {
            sums[index + 1] = sums[index] + (envelope[index] * envelope[index]);
        }

        List<Peak> peaks = [];
        double step = 1.0 / resolution.SampleRate;
        float least = 0.15f * TensorPrimitives.Max(envelope.Slice(zero - reach, (2 * reach) + 1));
        for (int index = zero - reach; index <= zero + reach; index++)
        {
            if (envelope[index] > least && Peak.IsAt(envelope, index))
            {
                int first = Math.Max(0, index - background), end = Math.Min(envelope.Length, index + background);
                double z = envelope[index] / Math.Sqrt((sums[end] - sums[first]) / (end - first));
                if (z > LeastZ)
                {
                    peaks.Add(Peak.At(envelope, index, -zero * step, step, z));
                }
            }
        }

        return Peak.Distinct(peaks, MostPeaks);
    }

    /// <summary>The buffers for one length of transform.</summary>
    private sealed class Workspace
    {
        public Workspace(int length)
        {
            Length = length;
            Layout = new DelayLayout([new ChannelPair(0, 1, 0, length - 1), new ChannelPair(0, 2, 0, length - 1)]);
            (Fft, Correlator) = (new TwinFft(length), new PairCorrelator(Layout, length));
            (Twins, Spectra) = (Spectrum.Many(2, length), Spectrum.Many(3, length));
            (Correlations, Gains, Sums) = (new float[Layout.Length], new float[Twins[0].Count], new double[length + 1]);
        }

        public int Length { get; }

        public DelayLayout Layout { get; }

        public TwinFft Fft { get; }

        public PairCorrelator Correlator { get; }

        public Spectrum[] Twins { get; }

        /// <summary>The other microphone, the anchor, and the anchor turned by 90°.</summary>
        public Spectrum[] Spectra { get; }

        public float[] Correlations { get; }

        public float[] Gains { get; }

        public double[] Sums { get; }
    }
}
