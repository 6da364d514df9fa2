using System.Numerics;
using System.Numerics.Tensors;
using Wav2Pos.Dsp;

namespace Wav2Pos.Calibration;

/// <summary>
/// Lines channels up by when each band gets louder. That is good to only some milliseconds, but needs no geometry, and reaches
/// seconds: far past the delay scores.
/// </summary>
internal sealed class OnsetAlignment
{
    private const int Window = 512, Hop = 128, Bands = 64;
    private const double MostDrift = 500e-6;

    /// <summary>In standard deviations of the correlation over all lags.</summary>
    private const double Clear = 7;

    private readonly Stretch[] excerpt;
    private readonly int reach, reference;

    /// <summary>For each channel but the reference, [stretch][reach + lag]: its correlation with the reference.</summary>
    private readonly Dictionary<int, float[][]> correlations;

    /// <param name="excerpt">Not empty.</param>
    /// <param name="channels">Those to compare.</param>
    /// <param name="reference">The one among them to compare the others with.</param>
    /// <param name="reachShare">The largest lag to look for, as a share of a stretch.</param>
    /// <param name="cancellation">Stops the work.</param>
    private OnsetAlignment(
        Stretch[] excerpt, IReadOnlyList<int> channels, int reference, double reachShare, CancellationToken cancellation)
    {
        (this.excerpt, this.reference) = (excerpt, reference);
        int steps = excerpt.Max(stretch => stretch.Length) / Hop;
        reach = (int)(reachShare * steps);
        correlations = channels.Except([reference]).ToDictionary(channel => channel, _ => new float[excerpt.Length][]);
        foreach ((int index, Stretch stretch) in excerpt.Index())
        {
            var fft = new TwinFft(Math.Max(Fft.MinLength, (int)BitOperations.RoundUpToPowerOf2((uint)(steps + reach) + 2)));
            Spectrum[] referenceSpectra = SpectraOf(OnsetsOf(stretch.Samples[reference]), fft);
            foreach ((int channel, float[][] byStretch) in correlations)
            {
                cancellation.ThrowIfCancellationRequested();
                byStretch[index] = Correlate(SpectraOf(OnsetsOf(stretch.Samples[channel]), fft), referenceSpectra, fft);
            }
        }
    }

    /// <summary>The channels that are far off the clock of most, and all that clearly get louder together.</summary>
    /// <param name="excerpt">Not empty.</param>
    /// <param name="channels">At least two.</param>
    /// <param name="acousticSamples">The largest lag that the room explains.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static (Dictionary<int, Clock> Strays, int[] Alike) Align(
        Stretch[] excerpt, IReadOnlyList<int> channels, double acousticSamples, CancellationToken cancellation)
    {
        var alignment = new OnsetAlignment(excerpt, channels, MostTypical(excerpt, channels), 0.5, cancellation);
        int near = (int)Math.Ceiling(acousticSamples / Hop);
        var lines = alignment.correlations.ToDictionary(entry => entry.Key, entry => alignment.BestLine(entry.Value, near));
        double typical = lines.Values.Select(line => line.Height).Order().ElementAt((lines.Count - 1) / 2);
        Dictionary<int, Clock> strays = [];
        List<int> alike = [alignment.reference];
        foreach ((int channel, Line line) in lines)
        {
            if (line.Height > Math.Max(Clear * line.Deviation, 1.3 * line.NearHeight) && line.Height > 0.3 * typical)
            {
                strays[channel] = line.Clock;
            }

            if (strays.ContainsKey(channel) || line.NearHeight > Math.Max(Clear * line.Deviation, 0.15 * typical))
            {
                alike.Add(channel);
            }
        }

        return (strays, [.. alike]);
    }

    /// <summary>The clock of each channel against one of them, for an excerpt that is lined up to within seconds.</summary>
    public static Dictionary<int, Clock> FindClocks(Stretch[] excerpt, int[] channels, CancellationToken cancellation)
    {
        var alignment = new OnsetAlignment(excerpt, channels, MostTypical(excerpt, channels), 0.5, cancellation);
        return channels.ToDictionary(channel => channel, channel =>
            channel == alignment.reference ? default : alignment.BestLine(alignment.correlations[channel], near: 0).Clock);
    }

    /// <summary>How many samples later than one of them each channel is, for those that clearly share its sound.</summary>
    public static Dictionary<int, double> FindLags(Stretch stretch, CancellationToken cancellation)
    {
        // A reference that holds something else matches nothing, and then another is tried.
        int[] channels = [.. Enumerable.Range(0, stretch.Samples.Length)];
        Dictionary<int, double> best = [];
        foreach (int reference in channels.Take(3).TakeWhile(_ => best.Count < channels.Length - 1 || best.Count < 2))
        {
            var alignment = new OnsetAlignment([stretch], channels, reference, 0.8, cancellation);
            double LagOf(float[] correlation) => Hop * (TensorPrimitives.IndexOfMax<float>(correlation) - alignment.reach);
            Dictionary<int, double> lags = alignment.correlations.Where(entry => StandsAlone(entry.Value[0]))
                .ToDictionary(entry => entry.Key, entry => LagOf(entry.Value[0]));
            lags[reference] = 0;
            best = lags.Count > best.Count ? lags : best;
        }

        return best;
    }

    /// <summary>Whether the highest peak is well over all that lie further off than echoes and syllables reach.</summary>
    private static bool StandsAlone(float[] correlation)
    {
        const int OwnSteps = Acoustics.SampleRate / 4 / Hop;
        int peak = TensorPrimitives.IndexOfMax<float>(correlation);
        float next = correlation.Where((_, place) => Math.Abs(place - peak) > OwnSteps).DefaultIfEmpty().Max();
        return correlation[peak] > 1.5 * next;
    }

    /// <summary>The channel most like the others is a clear one, and on the clock that most share.</summary>
    private static int MostTypical(Stretch[] excerpt, IReadOnlyList<int> channels)
    {
        Stretch longest = excerpt.MaxBy(stretch => stretch.Length)!;
        Dictionary<int, float[][]> onsets =
            channels.ToDictionary(channel => channel, channel => OnsetsOf(longest.Samples[channel]));
        float Likeness(int one, int other) => onsets[one].Zip(onsets[other], (a, b) => TensorPrimitives.Dot(a, b)).Sum();
        return channels.MaxBy(one => channels.Sum(other => Likeness(one, other)));
    }

    /// <summary>[band][step]: the rise of the log energy, with a mean of 0 and a length of 1 over all bands.</summary>
    private static float[][] OnsetsOf(float[] samples)
    {
        const int BinsPerBand = Window / 2 / Bands, RiseSteps = 3;
        int steps = ((samples.Length - 1 - Window) / Hop) + 1;
        float[][] bands = [.. Enumerable.Range(0, Bands).Select(_ => new float[steps])];
        (float[] taper, float[] re, float[] im) = (Taper.Tukey(Window, 0.5), new float[Window], new float[Window]);
        var fft = new Fft(Window);
        for (int step = 0; step < steps; step++)
        {
            TensorPrimitives.Subtract(samples.AsSpan((step * Hop) + 1, Window), samples.AsSpan(step * Hop, Window), re);
            TensorPrimitives.Multiply(re, taper, re);
            Array.Clear(im);
            fft.Forward(re, im);
            for (int bin = 0; bin < Window / 2; bin++)
            {
                bands[bin / BinsPerBand][step] += (re[bin] * re[bin]) + (im[bin] * im[bin]);
            }
        }

        foreach (float[] band in bands)
        {
            // The floor keeps the end of a digital silence from being the greatest onset of all.
            TensorPrimitives.Add(band, (0.3f * TensorPrimitives.Average<float>(band)) + 1e-30f, band);
            TensorPrimitives.Log(band, band);
            for (int step = steps - 1; step >= 0; step--)
            {
                band[step] = step < RiseSteps ? 0 : band[step] - band[step - RiseSteps];
            }
        }

        float scale = MathF.Sqrt(steps / (bands.Sum(band => TensorPrimitives.SumOfSquares(band)) + 1e-9f));
        Array.ForEach(bands, band => TensorPrimitives.Multiply(band, scale, band));
        return bands;
    }

    private static Spectrum[] SpectraOf(float[][] bands, TwinFft fft)
    {
        Spectrum[] spectra = Spectrum.Many(bands.Length, fft.First.Length);
        for (int band = 0; band < bands.Length; band += 2)
        {
            fft.First.Clear();
            fft.Second.Clear();
            bands[band].CopyTo(fft.First);
            bands[band + 1].CopyTo(fft.Second);
            fft.Forward(spectra[band], spectra[band + 1]);
        }

        return spectra;
    }

    private float[] Correlate(Spectrum[] channel, Spectrum[] reference, TwinFft fft)
    {
        var sum = new Spectrum(fft.First.Length);
        var scale = new Vector<float>(1f / fft.First.Length);
        foreach ((Spectrum a, Spectrum b) in channel.Zip(reference))
        {
            for (int bin = 0; bin < sum.Count; bin += Lanes.Count)
            {
                sum[bin] += a[bin].TimesConjugate(b[bin]) * scale;
            }
        }

        fft.Inverse(sum, sum);
        return [.. fft.First[^reach..], .. fft.First[..(reach + 1)]];
    }

    /// <summary>Adds up the stretches' correlations along every line that a clock can follow.</summary>
    private Line BestLine(float[][] byStretch, int near)
    {
        double first = excerpt[0].MiddleSeconds, span = Math.Max(1, excerpt[^1].MiddleSeconds - first);
        int mostRise = (int)Math.Min(reach, MostDrift * span * Acoustics.SampleRate / Hop);
        Line best = new(default, double.NegativeInfinity, 0, 0);
        (double nearHeight, double deviation) = (0, 0);
        foreach (int rise in Enumerable.Range(-mostRise, (2 * mostRise) + 1).OrderBy(Math.Abs))
        {
            float[] sums = new float[(2 * reach) + 1];
            foreach ((Stretch stretch, float[] correlation) in excerpt.Zip(byStretch))
            {
                int shift = (int)Math.Round(rise * (stretch.MiddleSeconds - first) / span);
                Span<float> overlap = sums.AsSpan(Math.Max(0, -shift), sums.Length - Math.Abs(shift));
                TensorPrimitives.Add(overlap, correlation.AsSpan(Math.Max(0, shift), overlap.Length), overlap);
            }

            // A line that stays within the lags that the room explains, from end to end.
            int from = Math.Max(0, reach - near - Math.Min(0, rise)), to = Math.Min(2 * reach, reach + near - Math.Max(0, rise));
            nearHeight = from > to ? nearHeight : Math.Max(nearHeight, sums[from..(to + 1)].Max());
            deviation = rise == 0 ? 1.48 * Tally.Median(sums.Select(sum => (double)Math.Abs(sum))) : deviation;
            if (TensorPrimitives.IndexOfMax(sums) is var peak && sums[peak] > best.Height)
            {
                double drift = rise * Hop / span;
                best = best with { Clock = new Clock(((peak - reach) * Hop) - (drift * first), drift), Height = sums[peak] };
            }
        }

        return best with { NearHeight = nearHeight, Deviation = deviation };
    }

    /// <summary>
    /// The best line and its height, the height of the best that needs no fault, and the heights' spread by chance.
    /// </summary>
    private readonly record struct Line(Clock Clock, double Height, double NearHeight, double Deviation);
}
