using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Methods;

/// <summary>Delay scores, then the search, then a judge who gives each proposal its odds.</summary>
/// <param name="delays">The scores to search.</param>
/// <param name="newJudge">From the rig and the number of sources. It is called once on each thread.</param>
internal sealed class SteeredResponse(DelayModel delays, Func<Rig, int, IProposalJudge> newJudge) : LocationMethod
{
    internal override DelayModel Delays => delays;

    internal override IFrameEstimator CreateEstimator(Rig rig, LocatorOptions options) => new Estimator(
        delays.CreateScorer(rig.Layout, rig.ChannelCount, rig.WindowLength),
        new PeakSearch(rig),
        newJudge(rig, options.Sources),
        options);

    private sealed class Estimator(IDelayScorer scorer, PeakSearch search, IProposalJudge judge, LocatorOptions options)
        : IFrameEstimator
    {
        /// <summary>
        /// Two frames vouch for the one between them if each is this sure of its place, and the places are as near as a source at
        /// 2 m/s gets. Chosen on simulated rooms, where this costs under a millimetre.
        /// </summary>
        private const double SureLogOdds = 2.5, NearMetres = 0.25;

        /// <summary>The factor on the covariance of such a frame, which is no measurement of its own.</summary>
        private const double Vagueness = 4;

        public void Estimate(ReadOnlySpan<FrameSpectra> frames, ReadOnlySpan<FrameEstimate> estimates)
        {
            // Only a track that is smoothed over seconds may hear beyond a window: an untracked row must stand alone, and a live
            // one must not depend on how its audio arrives.
            bool isSmoothed = options.Mode == TrackingMode.Tracked;
            for (int place = 0; place < frames.Length; place += 2)
            {
                Estimate(frames[place], estimates[place], isAlone: !isSmoothed || place == 0);
                if (place > 0 && !(isSmoothed && TryInterpolate(frames[(place - 2)..], estimates[(place - 2)..])))
                {
                    Estimate(frames[place - 1], estimates[place - 1], isAlone: !isSmoothed);
                }
            }

            if (frames.Length % 2 == 0)
            {
                Estimate(frames[^1], estimates[^1], isAlone: !isSmoothed);
            }
        }

        private void Estimate(FrameSpectra frame, FrameEstimate estimate, bool isAlone)
        {
            if (isAlone)
            {
                scorer.Score(frame, estimate.Scores);
            }
            else
            {
                scorer.ScoreAmongNeighbours(frame, estimate.Scores);
            }

            if (frame.DistrustsLagZero)
            {
                estimate.Scores.RemoveLagZero();
            }

            estimate.IsInterpolated = false;
            search.Find(estimate.Scores, options.Sources, estimate.Proposals);
            judge.Judge(frame, estimate.Scores, estimate.Proposals);
        }

        /// <summary>
        /// The first and third frame together have heard all of the second's audio. If they are sure of one source, the second
        /// would tell the tracker nothing new, and takes the place between theirs.
        /// </summary>
        private bool TryInterpolate(ReadOnlySpan<FrameSpectra> frames, ReadOnlySpan<FrameEstimate> estimates)
        {
            bool areConsecutive = frames[2].Frame.Index == frames[0].Frame.Index + 2;
            if (options.Sources > 1 || !areConsecutive || estimates[0].Proposals.Count == 0 || estimates[2].Proposals.Count == 0)
            {
                return false;
            }

            (Proposal before, Proposal after) =
                (Proposal.Likeliest(estimates[0].Proposals), Proposal.Likeliest(estimates[2].Proposals));
            double logOdds = Math.Min(before.LogOdds, after.LogOdds);
            if (logOdds < SureLogOdds || before.Position.DistanceTo(after.Position) > NearMetres)
            {
                return false;
            }

            Matrix3 covariance = (before.Covariance + after.Covariance) * (Vagueness / 2);
            Point3 between = Point3.Lerp(before.Position, after.Position, 0.5);
            estimates[1].Proposals.Add(new Proposal(between, covariance, Math.Min(before.Strength, after.Strength), logOdds));
            estimates[1].IsInterpolated = true;
            return true;
        }
    }
}
