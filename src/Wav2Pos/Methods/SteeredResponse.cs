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

    public SteeredResponse With(DelayModel otherDelays) => new(otherDelays, newJudge);

    internal override IFrameEstimator CreateEstimator(Rig rig, LocatorOptions options) => new Estimator(
        delays.CreateScorer(rig.Layout, rig.ChannelCount, rig.WindowLength),
        new PeakSearch(rig),
        newJudge(rig, options.Sources),
        options);

    private sealed class Estimator(IDelayScorer scorer, PeakSearch search, IProposalJudge judge, LocatorOptions options)
        : IFrameEstimator
    {
        private readonly DelayScores[] scores = new DelayScores[FramePipeline.BatchSize];

        public void Estimate(ReadOnlySpan<FrameSpectra> frames, ReadOnlySpan<FrameEstimate> estimates)
        {
            for (int place = 0; place < frames.Length; place++)
            {
                scores[place] = estimates[place].Scores;
            }

            // Frames that are scored together may hear beyond their windows. Only a track that is smoothed over seconds allows
            // that: an untracked row must stand alone, and a live one must not depend on how its audio arrives.
            int together = options.Mode == TrackingMode.Tracked ? frames.Length : 1;
            for (int start = 0; start < frames.Length; start += together)
            {
                scorer.Score(frames.Slice(start, together), scores.AsSpan(start, together));
            }

            for (int place = 0; place < frames.Length; place++)
            {
                search.Find(scores[place], options.Sources, estimates[place].Proposals);
                judge.Judge(frames[place], scores[place], estimates[place].Proposals);
            }
        }
    }
}
