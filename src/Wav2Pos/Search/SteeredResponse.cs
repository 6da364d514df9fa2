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

    /// <summary>Gives proposals, strongest first, their odds: each competes with chance, and with those that no further source explains.</summary>
    internal static void Judge(List<Proposal> proposals, StrengthScale scale, int sources)
    {
        for (int rank = 0; rank < proposals.Count; rank++)
        {
            double strength = proposals[rank].Strength, against = Math.Exp(scale.LogOddsPerUnit * (scale.Chance - strength));
            for (int rival = sources - 1; rival < proposals.Count; rival++)
            {
                bool isItself = rival == Math.Max(rank, sources - 1);
                against += isItself ? 0 : Math.Exp(scale.LogOddsPerUnit * (proposals[rival].Strength - strength));
            }

            proposals[rank] = proposals[rank] with { LogOdds = Math.Clamp(-Math.Log(against), -20, 8) };
        }
    }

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
