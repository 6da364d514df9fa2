using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.General;

/// <summary>
/// The general model's audio rows: what each microphone heard, on a clock from which a proposal's travel times are removed.
/// A linear token cannot compare waveforms, so a row holds the two comparisons that matter instead.
/// </summary>
/// <remarks>
/// The first is the microphone's correlation with all the others, which resembles its room response: a peak before the
/// middle says that the proposal has taken an echo for the direct sound. The second is its envelope against theirs.
/// </remarks>
internal sealed class AlignedAudio(Rig rig)
{
    /// <summary>The response near the middle, its maxima further out, the own envelope, the common one, and the level.</summary>
    public const int Length = ProposalFeatures.Window + (2 * FarBins) + Steps + CommonSteps + 1;

    private const int FarBins = 6, LagsPerFarBin = 20, FarReach = ProposalFeatures.Reach + (FarBins * LagsPerFarBin);
    private const int ResponseLength = (2 * FarReach) + 1;
    private const int Steps = 24, CommonSteps = 6, BlockSamples = 16, BlocksPerStep = 8;

    private readonly float[] asFirst = new float[rig.ChannelCount * ResponseLength];
    private readonly float[] asSecond = new float[rig.ChannelCount * ResponseLength];
    private readonly int[] degrees = [.. Enumerable.Range(0, rig.ChannelCount).Select(channel => PairsWith(channel, rig))];
    private readonly double[][] energyUpTo = [.. rig.Channels.Select(_ => new double[(rig.WindowLength / BlockSamples) + 1])];
    private readonly float[] relativeLevels = new float[rig.ChannelCount];
    private readonly float[] envelopes = new float[rig.ChannelCount * Steps];
    private readonly float[] common = new float[Steps];

    /// <summary>The work that all of a frame's proposals share.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prepare(FrameSpectra frame)
    {
        float meanLevel = TensorPrimitives.Sum<float>(frame.Levels.AsSpan(0, rig.Positions.Length)) / rig.Positions.Length;
        for (int channel = 0; channel < rig.ChannelCount; channel++)
        {
            bool isMicrophone = channel < rig.Positions.Length;
            relativeLevels[channel] = isMicrophone ? MathF.Log(0.02f + (frame.Levels[channel] / (meanLevel + 1e-30f))) : 0;
            double[] running = energyUpTo[channel];
            for (int block = 1; block < running.Length; block++)
            {
                ReadOnlySpan<float> samples = frame.Emphasised[channel].AsSpan((block - 1) * BlockSamples, BlockSamples);
                running[block] = running[block - 1] + TensorPrimitives.SumOfSquares(samples);
            }
        }
    }

    /// <summary>
    /// Writes [row, <see cref="Length"/>] for each channel's travel time in samples. The source's row is 0 without its signal.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(DelayScores scores, double[] arrivals, Span<float> rows)
    {
        SteerResponses(scores, arrivals);
        AlignEnvelopes(arrivals);
        rows[..Length].Clear();
        for (int channel = 0; channel < rig.ChannelCount; channel++)
        {
            Span<float> row = rows.Slice(channel < rig.Positions.Length ? (channel + 1) * Length : 0, Length);
            Span<float> response = asFirst.AsSpan(channel * ResponseLength, ResponseLength);
            Span<float> mirrored = asSecond.AsSpan(channel * ResponseLength, ResponseLength);
            mirrored.Reverse();
            TensorPrimitives.AddMultiply(response, mirrored, 2 * ProposalFeatures.ScoreScale / degrees[channel], response);
            response.Slice(FarBins * LagsPerFarBin, ProposalFeatures.Window).CopyTo(row);
            row = row[ProposalFeatures.Window..];
            for (int bin = 0; bin < FarBins; bin++)
            {
                int early = bin * LagsPerFarBin, late = ResponseLength - ((bin + 1) * LagsPerFarBin);
                row[bin] = TensorPrimitives.Max<float>(response.Slice(early, LagsPerFarBin));
                row[FarBins + bin] = TensorPrimitives.Max<float>(response.Slice(late, LagsPerFarBin));
            }

            row = row[(2 * FarBins)..];
            TensorPrimitives.Subtract(envelopes.AsSpan(channel * Steps, Steps), common, row);
            for (int step = 0; step < CommonSteps; step++)
            {
                row[Steps + step] = 0.3f * common[((2 * step) + 1) * Steps / (2 * CommonSteps)];
            }

            row[^1] = relativeLevels[channel];
        }
    }

    private static int PairsWith(int channel, Rig rig) =>
        rig.Layout.Pairs.Count(pair => pair.First == channel || pair.Second == channel);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SteerResponses(DelayScores scores, double[] arrivals)
    {
        Array.Clear(asFirst);
        Array.Clear(asSecond);
        ChannelPair[] pairs = rig.Layout.Pairs;
        for (int pair = 0; pair < pairs.Length; pair++)
        {
            (int first, int second, int minLag, int maxLag) = pairs[pair];
            int lag = (int)Math.Round(arrivals[first] - arrivals[second]);
            int from = Math.Max(lag - FarReach, minLag), to = Math.Min(lag + FarReach, maxLag);
            int count = to - from + 1, offset = from - lag + FarReach;
            ReadOnlySpan<float> around = scores.Values.AsSpan(rig.Layout.ZeroLag[pair] + from, count);
            Span<float> one = asFirst.AsSpan((first * ResponseLength) + offset, count);
            Span<float> other = asSecond.AsSpan((second * ResponseLength) + offset, count);
            TensorPrimitives.Add(one, around, one);
            TensorPrimitives.Add(other, around, other);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AlignEnvelopes(double[] arrivals)
    {
        double meanArrival = TensorPrimitives.Sum<double>(arrivals) / arrivals.Length;
        int slack = (rig.WindowLength / BlockSamples) - (Steps * BlocksPerStep);
        for (int channel = 0; channel < rig.ChannelCount; channel++)
        {
            int block = Math.Clamp((slack / 2) + (int)Math.Round((arrivals[channel] - meanArrival) / BlockSamples), 0, slack);
            for (int step = 0; step < Steps; step++, block += BlocksPerStep)
            {
                double energy = energyUpTo[channel][block + BlocksPerStep] - energyUpTo[channel][block];
                envelopes[(channel * Steps) + step] = (float)((energy / (BlocksPerStep * BlockSamples)) + 1e-3);
            }
        }

        TensorPrimitives.Log(envelopes, envelopes);
        Array.Clear(common);
        for (int microphone = 0; microphone < rig.Positions.Length; microphone++)
        {
            TensorPrimitives.MultiplyAdd(envelopes.AsSpan(microphone * Steps, Steps), 1f / rig.Positions.Length, common, common);
        }
    }
}
