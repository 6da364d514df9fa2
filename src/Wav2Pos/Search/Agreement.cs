using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Search;

/// <summary>
/// Gives proposals their odds without a network, from how many pairs agree on them. Any three peaks cross somewhere,
/// so a pair counts only up to a limit, however high its peak. It suits any delay model. One instance per thread.
/// </summary>
internal sealed class Agreement(Rig rig, int sources) : IProposalJudge
{
    /// <summary>In deviations of a pair's own scores.</summary>
    private const double MostPerPair = 3;

    /// <summary>Scores flatter than this, as of a pure tone, say little and must not be scaled up.</summary>
    private const float LeastDeviation = 0.6f;

    /// <summary>Fitted on simulated rooms with 4 to 16 microphones. The best place in pure noise sums to about 4.5.</summary>
    private const double EvenOdds = 7.2, Steepness = 8.5, LeadWeight = 0.7;

    private readonly ProposalLags lags = new(rig);
    private readonly float[] deviations = new float[rig.Layout.Pairs.Length];

    void IProposalJudge.Judge(FrameSpectra frame, DelayScores scores, List<Proposal> proposals) => Judge(scores, proposals);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Judge(DelayScores scores, List<Proposal> proposals)
    {
        for (int pair = 0; pair < deviations.Length; pair++)
        {
            ReadOnlySpan<float> row = scores.Row(pair);
            deviations[pair] = Math.Max(LeastDeviation, TensorPrimitives.Norm(row) / MathF.Sqrt(row.Length));
        }

        lags.Compute(proposals);
        Span<double> sums = stackalloc double[proposals.Count + 1];
        for (int rank = 0; rank < proposals.Count; rank++)
        {
            for (int pair = 0; pair < deviations.Length; pair++)
            {
                // A further source cannot claim the peaks of a stronger one.
                double share = sources > 1 ? 1 - lags.Overlap(rank, pair) : 1;
                double score = Math.Min(scores.At(pair, lags[rank, pair]).Value / deviations[pair], MostPerPair);
                sums[rank] += share * score / Math.Sqrt(deviations.Length);
            }
        }

        for (int rank = 0; rank < proposals.Count; rank++)
        {
            double lead = sources > 1 ? 0 : sums[rank] - sums[rank == 0 ? 1 : 0];
            double logOdds = (Steepness * Math.Log(Math.Max(sums[rank], 1) / EvenOdds)) + (LeadWeight * Math.Asinh(lead));
            proposals[rank] = proposals[rank] with { LogOdds = logOdds };
        }
    }
}
