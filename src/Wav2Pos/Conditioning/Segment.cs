using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Delays;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Conditioning;

/// <summary>
/// A window of the recording as it came, with what the surveys read of it. Segments lie end to end, and are reused.
/// One band of one segment is a cell.
/// </summary>
internal sealed class Segment(Rig rig)
{
    /// <summary>Of 125 Hz each.</summary>
    public const int Bands = 64;

    public const int HertzPerBand = Acoustics.SampleRate / 2 / Bands;

    /// <summary>In the rig's order of channels.</summary>
    public Frame Audio { get; } = new(rig.ChannelCount, rig.WindowLength);

    /// <summary>[channel]: the spectra at magnitude 1, or 0 for a channel that is left out.</summary>
    public Spectrum[] Phases { get; } = Spectrum.Many(rig.ChannelCount, rig.WindowLength);

    /// <summary>[band]: the mean of the live microphones' levels in dB, in which their gains are only an offset.</summary>
    public float[] Decibels { get; } = new float[Bands];

    /// <summary>[bin]: the microphones' powers, each at an RMS of 1, added up.</summary>
    public float[] Power { get; } = new float[rig.WindowLength / 2];

    /// <summary>[channel]: as <see cref="FrameSpectra.Levels"/>.</summary>
    public float[] Levels { get; } = new float[rig.ChannelCount];

    /// <summary>The microphones that are not left out.</summary>
    public int LiveCount { get; private set; }

    public bool HasSharedSound { get; private set; }

    /// <summary>What sounds on and on during this segment. A later survey may revise it.</summary>
    public Background Background { get; } = new(rig.Positions.Length);

    public int BinsPerBand => rig.WindowLength / 2 / Bands;

    /// <summary>Takes what it keeps from the analysis of <see cref="Audio"/>.</summary>
    public void Keep(FrameSpectra analysis)
    {
        analysis.Levels.CopyTo(Levels, 0);
        HasSharedSound = analysis.HasSharedSound;
        LiveCount = rig.Positions.Length - analysis.Dead.Count - analysis.Copied.Count;
        Array.Clear(Decibels);
        Array.Clear(Power);
        for (int channel = 0; channel < Phases.Length; channel++)
        {
            GccPhatScorer.KeepPhase(analysis.Spectra[channel], rig.WindowLength, Phases[channel]);
            if (channel < rig.Positions.Length && Levels[channel] > 0)
            {
                analysis.Spectra[channel].AddPowerTo(Power);
                AddLevels(analysis.Spectra[channel], Levels[channel]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddLevels(Spectrum spectrum, float level)
    {
        Span<float> powers = stackalloc float[Bands];
        for (int band = 0, bin = 0; band < Bands; band++)
        {
            var sum = new Vector<float>(1e-3f);
            for (int end = bin + BinsPerBand; bin < end; bin += Lanes.Count)
            {
                sum += spectrum[bin].Power;
            }

            powers[band] = Vector.Sum(sum);
        }

        float gain = 20 * MathF.Log10(level);
        for (int band = 0; band < Bands; band += Vector<float>.Count)
        {
            Vector<float> decibels =
                (FastMath.Log(new Vector<float>(powers[band..])) * (10 / MathF.Log(10))) + new Vector<float>(gain);
            (new Vector<float>(Decibels, band) + (decibels / LiveCount)).CopyTo(Decibels, band);
        }
    }
}
