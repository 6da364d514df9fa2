using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Delays;

namespace Wav2Pos.Neural.General;

/// <summary>The default method, for any room: delay scores, then the search, then wav2pos on each proposal.</summary>
internal sealed class GeneralMethod(Lazy<GeneralNetwork> network, DelayModel? delays = null) : LocationMethod
{
    internal override DelayModel Delays { get; } = delays ?? new OnsetModel(() => network.Value.Onset);

    public GeneralMethod With(DelayModel otherDelays) => new(network, otherDelays);

    internal override IFrameEstimator CreateEstimator(Rig rig, int sources) =>
        new Estimator(SrpPhat(Delays).CreateEstimator(rig, sources), new ProposalJudge(rig, sources, network.Value));

    private sealed class Estimator(IFrameEstimator proposer, ProposalJudge judge) : IFrameEstimator
    {
        public void Estimate(IReadOnlyList<Frame> frames)
        {
            proposer.Estimate(frames);
            judge.Judge(frames);
        }
    }
}
