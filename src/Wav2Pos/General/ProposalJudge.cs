using Wav2Pos.Delays;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Kernels;
using Wav2Pos.Models;
using Wav2Pos.Search;

namespace Wav2Pos.General;

/// <summary>Runs wav2pos on each of a frame's proposals, and revises them. One instance per thread.</summary>
internal sealed unsafe class ProposalJudge : IProposalJudge
{
    private readonly Box bounds;
    private readonly bool hearsAudio;
    private readonly ProposalFeatures extractor;
    private readonly Wav2PosKernel network;
    private readonly AlignedFloats features;

    public ProposalJudge(GeneralModel model, Rig rig, int sources)
    {
        (bounds, hearsAudio) = (rig.Bounds, model.Architecture.AudioTokens);
        extractor = new ProposalFeatures(rig, sources);
        network = new Wav2PosKernel(model.Wav2Pos, extractor.Rows, extractor.Pairs);

        // The kernel reads whole tiles, and so past the last row.
        features = new AlignedFloats(extractor.Length + (MatrixProduct.TileRows * AlignedAudio.Length));
    }

    public void Judge(FrameSpectra frame, DelayScores scores, List<Proposal> proposals)
    {
        Span<Proposal> revised = stackalloc Proposal[proposals.Count];
        Rows audio = new(features.Start, AlignedAudio.Length);
        Rows positions = new(audio[extractor.Rows], 3);
        Rows delays = new(positions[extractor.Rows], ProposalFeatures.DelayLength);
        extractor.Prepare(frame, scores, proposals);
        for (int rank = 0; rank < proposals.Count; rank++)
        {
            extractor.Write(scores, proposals, rank, features.Span);
            if (!hearsAudio)
            {
                features.Span[..(extractor.Rows * AlignedAudio.Length)].Clear();
            }

            revised[rank] = SourceHead.Revise(proposals[rank], network.Run(audio, positions, delays), bounds);
        }

        proposals.Clear();
        proposals.AddRange(revised);
    }
}
