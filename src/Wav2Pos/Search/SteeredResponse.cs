using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Search;

/// <summary>Delay scores, then the search; the odds come from the pairs' agreement.</summary>
internal sealed class SteeredResponse(DelayModel delays) : LocationMethod
{
    internal override DelayModel Delays => delays;

    internal override IFrameEstimator CreateEstimator(Rig rig, int sources) =>
        new Estimator(delays.CreateScorer(rig.Layout, rig.ChannelCount, rig.WindowLength), new(rig), new(rig, sources), sources);

    private sealed class Estimator(IDelayScorer scorer, PeakSearch search, Agreement agreement, int sources) : IFrameEstimator
    {
        public void Estimate(IReadOnlyList<Frame> frames)
        {
            scorer.Score(frames);
            foreach (Frame frame in frames)
            {
                search.Find(frame.Scores, sources, frame.Proposals);
                agreement.Judge(frame.Scores, frame.Proposals);
            }
        }
    }
}
