using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Multilateration;
using Wav2Pos.Search;

namespace Wav2Pos.Methods;

/// <summary>The paper's classical baseline: the peaks of each pair's delay scores, then <see cref="Ransac"/>.</summary>
internal sealed class MultilatMethod(DelayModel delays, int peaksPerPair) : LocationMethod
{
    internal override DelayModel Delays => delays;

    internal override IFrameEstimator CreateEstimator(Rig rig, LocatorOptions options) => new Estimator(
        rig, delays.CreateScorer(rig.Layout, rig.ChannelCount, rig.WindowLength), peaksPerPair, options.Sources);

    private sealed class Estimator(Rig rig, IDelayScorer scorer, int peaksPerPair, int sources) : IFrameEstimator
    {
        private readonly DelayCandidates candidates = new(rig.Layout.Pairs.Length);
        private readonly Ransac ransac = new(rig);

        /// <summary>
        /// The support that the best of many wrong positions gets: a minimal set fits itself, and some more pairs fit by luck.
        /// </summary>
        private readonly double chanceSupport = 1 + (0.77 * Math.Sqrt(peaksPerPair * rig.Layout.Pairs.Length));

        public void Estimate(ReadOnlySpan<FrameSpectra> frames, ReadOnlySpan<FrameEstimate> estimates)
        {
            for (int place = 0; place < frames.Length; place++)
            {
                FrameEstimate estimate = estimates[place];
                scorer.Score(frames[place], estimate.Scores);
                if (frames[place].DistrustsLagZero)
                {
                    estimate.Scores.RemoveLagZero();
                }

                candidates.PickPeaks(estimate.Scores, peaksPerPair + sources - 1);
                while (estimate.Proposals.Count < sources && ransac.Solve(candidates) is var (position, support))
                {
                    double logOdds = Math.Clamp(support - chanceSupport, -8, 6);
                    estimate.Proposals.Add(new Proposal(position, rig.CovarianceAt(position), support, logOdds));
                    ransac.RemoveInliers(candidates, position);
                }
            }
        }
    }
}
