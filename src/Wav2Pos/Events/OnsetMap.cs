using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;

namespace Wav2Pos.Events;

/// <summary>
/// One microphone's block of audio by band and frame: its power, and how far that rises above the band's own recent past. A
/// sound's first arrival rises most, whatever the gain of the microphone, and its echoes are masked by it.
/// </summary>
internal sealed class OnsetMap
{
    /// <summary>The mean and the standard deviation of <see cref="Rise"/> in Gaussian noise.</summary>
    public const float NoiseMean = 0.16f, NoiseDeviation = 0.28f;

    /// <summary>
    /// A cell is part of a sound when the mean rise around it is above this, which noise reaches once in 10,000.
    /// </summary>
    private const float Gate = 0.62f;

    /// <summary>Frames overlap, so the past ends this many frames ago.</summary>
    private const int PastLag = 2;

    private const int FloorChunkFrames = 8;
    private const double FloorQuantile = 0.2;

    /// <summary>What lies 70 dB under the loudest cell may be the window's leakage.</summary>
    private const float DynamicRange = 1e-7f;

    private readonly Resolution resolution;
    private readonly float[][] power, rise, excess;
    private readonly float[] strength, scratch;

    public OnsetMap(Resolution resolution, int mostFrames)
    {
        this.resolution = resolution;
        float[] Row() => new float[mostFrames + Vector<float>.Count];
        float[][] Rows() => [.. Enumerable.Range(0, resolution.BandCount).Select(_ => Row())];
        (power, rise, excess, strength, scratch) = (Rows(), Rows(), Rows(), Row(), Row());
        Floor = new float[resolution.BandCount];
    }

    public int FrameCount { get; private set; }

    /// <summary>[band]: the power of the background noise.</summary>
    public float[] Floor { get; }

    /// <summary>[frame]: <see cref="Excess"/> summed over the bands, as it was before anything was erased.</summary>
    public ReadOnlySpan<float> Strength => strength.AsSpan(0, FrameCount);

    /// <summary>[frame]: exactly 0 where the file is padded with zeros or has a gap.</summary>
    public Span<float> Power(int band) => power[band].AsSpan(0, FrameCount);

    /// <summary>[frame]: grows like the power for a faint sound and like its logarithm for a loud one. Never negative.</summary>
    public Span<float> Rise(int band) => rise[band].AsSpan(0, FrameCount);

    /// <summary>[frame]: how far the rise around a cell is above what noise reaches. It is 0 outside sounds.</summary>
    public Span<float> Excess(int band) => excess[band].AsSpan(0, FrameCount);

    public bool IsRecording(int frame) => frame >= 0 && frame < FrameCount && power[0][frame] > 0;

    /// <summary>Fills a map for each channel. The first <paramref name="length"/> samples of each are used.</summary>
    public static void Analyse(OnsetMap[] maps, float[][] audio, int length)
    {
        Resolution resolution = maps[0].resolution;
        var fft = new TwinFft(resolution.FftLength);
        Spectrum[] spectra = Spectrum.Many(maps.Length + 1, resolution.FftLength);
        float[] bins = new float[spectra[0].Count];
        int frameCount = length < resolution.FftLength ? 0 : ((length - resolution.FftLength) / resolution.Hop) + 1;
        for (int frame = 0; frame < frameCount; frame++)
        {
            int start = frame * resolution.Hop;
            fft.ForwardAll(audio, start, resolution.Window, spectra);
            for (int channel = 0; channel < maps.Length; channel++)
            {
                Array.Clear(bins);
                if (audio[channel].AsSpan(start, 2 * resolution.Hop).ContainsAnyExcept(0f))
                {
                    spectra[channel].AddPowerTo(bins);
                }

                maps[channel].Store(frame, bins);
            }
        }

        foreach (OnsetMap map in maps)
        {
            map.FrameCount = frameCount;
            map.FindRises();
        }
    }

    /// <summary>The power in some bands at a frame, in units of their noise.</summary>
    public float Level(int[] bands, int frame)
    {
        float sum = 0;
        foreach (int band in frame >= 0 && frame < FrameCount ? bands : [])
        {
            sum += power[band][frame] / Floor[band];
        }

        return sum / bands.Length;
    }

    /// <summary>The highest <see cref="Level"/> in so many frames.</summary>
    public float PeakLevel(int[] bands, int first, int count) => Enumerable.Range(first, count).Max(frame => Level(bands, frame));

    /// <summary>Grows with how long a band is above its noise within some frames, and with the logarithm of how far.</summary>
    public float Loudness(int band, int first, int end)
    {
        const float NoiseLevel = 3;
        float sum = 0;
        foreach (float cell in Power(band)[first..end])
        {
            sum += cell > NoiseLevel * Floor[band] ? MathF.Log(cell / (NoiseLevel * Floor[band])) : 0;
        }

        return sum;
    }

    /// <summary>Removes a sound that has been explained, so that it is not taken for another.</summary>
    public void Erase(int lowBand, int highBand, int firstFrame, int endFrame)
    {
        Range frames = Math.Clamp(firstFrame, 0, FrameCount)..Math.Clamp(endFrame, 0, FrameCount);
        for (int band = Math.Max(0, lowBand); band <= Math.Min(highBand, resolution.BandCount - 1); band++)
        {
            Rise(band)[frames].Clear();
            Excess(band)[frames].Clear();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Store(int frame, float[] bins)
    {
        int[] edges = resolution.Edges;
        for (int band = 0, bin = edges[0]; band < power.Length; band++)
        {
            float sum = 0;
            for (int end = edges[band + 1]; bin < end; bin++)
            {
                sum += bins[bin];
            }

            power[band][frame] = sum;
        }
    }

    private void FindRises()
    {
        Array.Clear(strength);
        if (FrameCount < FloorChunkFrames)
        {
            FrameCount = 0;
            return;
        }

        float loudest = Enumerable.Range(0, power.Length).Max(band => TensorPrimitives.Max(Power(band)));
        for (int band = 0; band < power.Length; band++)
        {
            Floor[band] = Math.Max(QuietPower(band), Math.Max(DynamicRange * loudest, 1e-25f));
            FindRise(band);
        }

        SilenceCuts();
        for (int band = 0; band < power.Length; band++)
        {
            FindExcess(band);
            TensorPrimitives.Add(Strength, Excess(band), strength);
        }
    }

    /// <summary>
    /// Where a file is padded with zeros, the step to its noise clicks. A real sound out of digital silence differs by going on.
    /// </summary>
    private void SilenceCuts()
    {
        const int ClickFrames = 3;
        const float QuietLevel = 10;
        int[] all = [.. Enumerable.Range(0, power.Length)];
        for (int frame = 1; frame < FrameCount; frame++)
        {
            if (IsRecording(frame) != IsRecording(frame - 1)
                && (!IsRecording(frame) || PeakLevel(all, frame + ClickFrames, ClickFrames) < QuietLevel))
            {
                Erase(0, power.Length - 1, frame - ClickFrames, frame + ClickFrames);
            }
        }
    }

    /// <summary>Padding is left out. Were the floor 0, the end of the padding would pass for a sound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float QuietPower(int band)
    {
        int count = 0;
        for (int frame = 0; frame + FloorChunkFrames <= FrameCount; frame += FloorChunkFrames)
        {
            if (IsRecording(frame) && IsRecording(frame + FloorChunkFrames - 1))
            {
                scratch[count++] = TensorPrimitives.Sum(power[band].AsSpan(frame, FloorChunkFrames)) / FloorChunkFrames;
            }
        }

        Array.Sort(scratch, 0, count);
        return count == 0 ? 0 : scratch[(int)(FloorQuantile * count)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindRise(int band)
    {
        float[] now = power[band];
        float floor = Floor[band], share = 1f / resolution.MemoryFrames;

        // A recording may start in the middle of a sound, which is no onset.
        int opening = Math.Min(FrameCount, resolution.MemoryFrames / 2);
        float past = Math.Max(floor, 2 * TensorPrimitives.Sum(now.AsSpan(0, opening)) / opening);
        for (int frame = 0; frame < FrameCount; frame++)
        {
            float entering = frame < PastLag ? past : now[frame - PastLag];
            past += share * ((entering > 0 ? entering : 2 * floor) - past);
            scratch[frame] = past;
        }

        // A wide band's noise varies less, so the same ratio means more there.
        float weight =
            (float)Math.Sqrt(Math.Max(1, (resolution.Edges[band + 1] - resolution.Edges[band]) / resolution.BinsPerCell));
        for (int frame = 0; frame < FrameCount; frame += Vector<float>.Count)
        {
            Vector<float> ratio = new Vector<float>(now, frame) / Vector.Max(new Vector<float>(scratch, frame), new(floor));
            Vector<float> log = FastMath.Log((ratio + Vector<float>.One) * 0.5f);
            (Vector.Max(log, Vector<float>.Zero) * weight).CopyTo(rise[band], frame);
        }
    }

    /// <summary>Averages the rise over three bands and four frames.</summary>
    private void FindExcess(int band)
    {
        int lowestMiddle = Math.Min(1, power.Length - 1);
        int middle = Math.Clamp(band, lowestMiddle, Math.Max(lowestMiddle, power.Length - 2));
        Span<float> across = scratch.AsSpan(0, FrameCount), mean = Excess(band)[1..^2];
        TensorPrimitives.Add(Rise(Math.Max(0, middle - 1)), Rise(Math.Min(middle + 1, power.Length - 1)), across);
        TensorPrimitives.Add(across, Rise(middle), across);
        Excess(band).Clear();
        for (int shift = 0; shift < 4; shift++)
        {
            TensorPrimitives.MultiplyAdd(across.Slice(shift, mean.Length), 1f / 12, mean, mean);
        }

        TensorPrimitives.Subtract(mean, Gate, mean);
        TensorPrimitives.Max(mean, 0, mean);
    }
}
