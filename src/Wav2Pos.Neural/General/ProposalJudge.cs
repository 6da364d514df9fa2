using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Search;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.General;

/// <summary>Runs wav2pos on the proposals of some frames as one batch, and revises them. One instance per thread.</summary>
internal sealed class ProposalJudge(Rig rig, int sources, GeneralNetwork network)
{
    private readonly ProposalFeatures extractor = new(rig, sources);

    public void Judge(IReadOnlyList<Frame> frames)
    {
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
