using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Search;

namespace Wav2Pos.General;

/// <summary>
/// The inputs of wav2pos as seen from one proposal, so that it answers a local question and need not learn geometry.
/// Rows are the source, then the microphones. One instance per thread.
/// </summary>
internal sealed class ProposalFeatures(Rig rig, int sources)
{
    /// <summary>A pair's scores are shown this many lags to each side of the lag that the proposal predicts.</summary>
    public const int Reach = 10;

    public const int Window = (2 * Reach) + 1;

    /// <summary>The window, then numbers that are the same for both orders of the pair.</summary>
    public const int DelayLength = GeneralArchitecture.DelayLength;

    /// <summary>Brings scores to about 1.</summary>
    public const float ScoreScale = 0.3f;

    private readonly AlignedAudio audio = new(rig);
    private readonly ProposalLags lags = new(rig);
    private readonly double[] arrivals = new double[rig.ChannelCount];
    private readonly Point3[] away = new Point3[rig.ChannelCount];
    private readonly float[] bestScores = new float[rig.Layout.Pairs.Length];

    public int Rows => 1 + rig.Positions.Length;

    /// <summary>The rows of each pair of the layout. The emitted signal is the source's audio, as in the paper.</summary>
    public (int First, int Second)[] Pairs { get; } =
        [.. rig.Layout.Pairs.Select(pair => (pair.First + 1, pair.Second < rig.Positions.Length ? pair.Second + 1 : 0))];

    /// <summary>
    /// The floats of one proposal: audio [row, <see cref="AlignedAudio.Length"/>], positions [row, 3],
    /// delays [pair, <see cref="DelayLength"/>].
    /// </summary>
    public int Length => (Rows * (AlignedAudio.Length + 3)) + (Pairs.Length * DelayLength);

    /// <summary>Swapping a pair's microphones reverses its window of scores, and leaves the rest of its feature.</summary>
    public static int PlaceWhenSwapped(int place) => place < Window ? Window - 1 - place : place;

    /// <summary>The work that all of a frame's proposals share. They come strongest first.</summary>
    public void Prepare(FrameSpectra frame, DelayScores scores, List<Proposal> proposals)
    {
        audio.Prepare(frame);
        lags.Compute(proposals);
        for (int pair = 0; pair < bestScores.Length; pair++)
        {
            bestScores[pair] = TensorPrimitives.Max<float>(scores.Row(pair));
        }
    }

    /// <summary>Writes the <see cref="Length"/> features of one proposal of the frame that was prepared last.</summary>
    public void Write(DelayScores scores, List<Proposal> proposals, int rank, Span<float> features)
    {
        Point3 source = proposals[rank].Position;
        rig.Arrivals(source, arrivals);
        audio.Write(scores, arrivals, features[..(Rows * AlignedAudio.Length)]);
        WritePositions(source, features.Slice(Rows * AlignedAudio.Length, Rows * 3));
        WriteDelays(scores.Values, proposals, rank, features[(Rows * (AlignedAudio.Length + 3))..]);
    }

    /// <summary>The logarithm of the distance lets one network serve a desk and a stadium.</summary>
    private void WritePositions(Point3 source, Span<float> positions)
    {
        positions.Clear();
        for (int microphone = 0; microphone < rig.Positions.Length; microphone++)
        {
            away[microphone] = rig.Away(microphone, source);
            Point3 relative = away[microphone] * -Math.Log(1 + Math.Min(15, arrivals[microphone] / rig.SamplesPerMetre));
            Span<float> row = positions[(3 * (microphone + 1))..];
            (row[0], row[1], row[2]) = ((float)relative.X, (float)relative.Y, (float)relative.Z);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteDelays(float[] scores, List<Proposal> proposals, int rank, Span<float> delays)
    {
        // Pooling hides the number of pairs, and a proposal sees nothing of its rivals, so every pair is told of both.
        Proposal proposal = proposals[rank];
        double rival = proposals.Count > 1 ? proposals[rank == 0 ? 1 : 0].Strength : 0;
        ReadOnlySpan<float> context =
        [
            (float)Math.Asinh(proposal.Strength / 5),
            (float)Math.Asinh(proposal.Strength - rival),
            (float)Math.Log(1 + rank),
            (float)(0.5 * Math.Log(proposal.Covariance.Trace / 1e-3)),
            (float)Math.Log(Math.Min(rig.Positions.Length, 16) / 7.0) * 2,
            sources > 1 ? 1 : 0,
            rig.Bounds.Size.Z > 0 ? 0 : 1,
        ];

        ChannelPair[] pairs = rig.Layout.Pairs;
        for (int pair = 0; pair < pairs.Length; pair++)
        {
            Span<float> row = delays.Slice(pair * DelayLength, DelayLength);
            double lag = lags[rank, pair], whole = Math.Floor(lag);
            float later = (float)(lag - whole) * ScoreScale, earlier = ScoreScale - later;
            for (int tap = 0, place = rig.Layout.ZeroLag[pair] + (int)whole - Reach; tap < Window; tap++, place++)
            {
                row[tap] = (scores[place] * earlier) + (scores[place + 1] * later);
            }

            row[Window] = (bestScores[pair] * ScoreScale) - row[Reach];
            row[Window + 1] = (float)(away[pairs[pair].First] - away[pairs[pair].Second]).Length - 1;
            row[Window + 2] = (Math.Min(pairs[pair].LagCount, 1200) / 400f) - 1;
            row[Window + 3] = lags.Overlap(rank, pair);
            context.CopyTo(row[(Window + 4)..]);
        }
    }
}
