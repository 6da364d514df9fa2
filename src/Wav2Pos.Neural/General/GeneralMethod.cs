using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Delays;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Search;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.General;

/// <summary>The default method, for any room: delay scores, then the search, then wav2pos on each proposal.</summary>
internal sealed class GeneralMethod(Lazy<GeneralNetwork> network, DelayModel? delays = null) : LocationMethod
{
    internal override DelayModel Delays { get; } = delays ?? new OnsetModel(() => network.Value.Onset);

    internal override IFrameEstimator CreateEstimator(Rig rig, int sources) =>
        new Estimator(rig, SrpPhat(Delays).CreateEstimator(rig, sources), new ProposalFeatures(rig, sources), network.Value);

    private sealed class Estimator(Rig rig, IFrameEstimator proposer, ProposalFeatures extractor, GeneralNetwork network) : IFrameEstimator
    {
        public void Estimate(IReadOnlyList<Frame> frames)
        {
            proposer.Estimate(frames);
            TorchRuntime.UseThreads(1);
            using var inference = inference_mode();
            using var scope = NewDisposeScope();
            Tensor features = empty(frames.Sum(frame => frame.Proposals.Count), extractor.Length);
            int done = 0;
            foreach (Frame frame in frames)
            {
                extractor.Write(frame, features.Floats()[(done * extractor.Length)..]);
                done += frame.Proposals.Count;
            }

            ReadOnlySpan<float> verdicts = network.Judge(features, extractor.Rows, extractor.Pairs).Floats();
            foreach (List<Proposal> proposals in frames.Select(frame => frame.Proposals))
            {
                for (int rank = 0; rank < proposals.Count; rank++, verdicts = verdicts[Verdict.Outputs..])
                {
                    proposals[rank] = Verdict.Apply(proposals[rank], verdicts, rig.Bounds);
                }
            }
        }
    }
}
