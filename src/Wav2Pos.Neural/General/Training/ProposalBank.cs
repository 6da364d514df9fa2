using System.Numerics.Tensors;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.General;
using Wav2Pos.Geometry;
using Wav2Pos.Search;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.General.Training;

/// <summary>A proposal from a simulated frame, with the truth about it.</summary>
/// <param name="Features">From <see cref="ProposalFeatures"/>, at half precision to halve the bank.</param>
/// <param name="IsRight">Whether a source is within 30 cm, or within what the geometry can resolve.</param>
/// <param name="Offset">From the proposal to the nearest source, in metres.</param>
/// <param name="Precision">The inverse of the proposal's covariance, and 0 along an axis that is given.</param>
internal sealed record ProposalExample(Half[] Features, bool IsRight, Point3 Offset, Matrix3 Precision);

/// <summary>Examples with the same rows and pairs, which can share a batch.</summary>
internal sealed record ProposalGroup(int Rows, (int First, int Second)[] Pairs, List<ProposalExample> Examples);

/// <summary>Runs the frozen stages once over random rooms, so that the network trains on their cached output.</summary>
internal static class ProposalBank
{
    private const double SceneSeconds = 2.5;
    private const int FramesPerScene = 12;

    /// <summary>The network must meet wrong rigs too, to doubt a place that only some of the microphones agree on.</summary>
    private const double WrongRigShare = 0.08;

    /// <summary>Few microphones make the hard cases, and the cheap ones.</summary>
    private static readonly int[] MicrophoneCounts = [4, 4, 4, 5, 5, 5, 6, 6, 6, 6, 6, 7, 7, 8, 8, 9, 10, 11, 13, 16];

    public static ProposalGroup[] Merge(IEnumerable<ProposalGroup> scenes) =>
    [
        .. scenes.GroupBy(scene => (scene.Rows, scene.Pairs.Length))
            .Select(alike => alike.First() with { Examples = [.. alike.SelectMany(scene => scene.Examples)] }),
    ];

    public static ProposalGroup FromScene(RandomRooms rooms, DelayModel delays, Random random)
    {
        int sources = random.Chance(0.15) ? random.Next(2, 4) : 1;
        int microphones = Math.Max(MicrophoneCounts[random.Next(MicrophoneCounts.Length)], sources > 1 ? random.Next(4, 11) : 0);
        Scene scene = rooms.Draw(random, microphones, sources > 1 && random.Chance(0.75) ? sources : 1, SceneSeconds);
        Point3 start = scene.PositionAt(1, 0);
        bool isOneAndStill = sources == 1 && start == scene.PositionAt(1, SceneSeconds);
        MicrophoneArray stated = random.Chance(WrongRigShare) ? Miswritten(scene.Microphones, random) : scene.Microphones;
        bool isBoxTooSmall = random.Chance(0.03);
        var options = new LocatorOptions
        {
            Bounds = isBoxTooSmall ? scene.Room.Grow(-0.3 * scene.Room.Size.Z) : random.Chance(0.75) ? scene.Room : null,
            Height = isOneAndStill && !isBoxTooSmall && random.Chance(0.4) ? start.Z + (0.05 * random.Normal()) : null,
        };
        var rig = new Rig(stated, options, hasSourceAudio: sources == 1 && microphones <= 11 && random.Chance(0.12));
        var analyser = new FrameAnalyser(microphones, rig.WindowLength);
        IDelayScorer scorer = delays.CreateScorer(rig.Layout, rig.ChannelCount, rig.WindowLength);
        var search = new PeakSearch(rig);
        var extractor = new ProposalFeatures(rig, sources);
        var frame = new Frame(rig.ChannelCount, rig.WindowLength);
        var spectra = new FrameSpectra(rig.ChannelCount, rig.WindowLength);
        var scores = new DelayScores(rig.Layout);
        List<Proposal> proposals = [];
        float[] features = new float[extractor.Length];
        var group = new ProposalGroup(extractor.Rows, extractor.Pairs, []);
        for (int count = 0; count < FramesPerScene; count++)
        {
            // Pauses and reverberant tails must be seen too: the tracker meets them.
            int centre = scene.DrawCentre(random, rig.WindowLength, tries: 2);
            scene.Cut(rig.Channels, centre, frame);
            analyser.Analyse(frame, spectra);
            scorer.Score(spectra, scores);
            search.Find(scores, sources, proposals);
            extractor.Prepare(spectra, scores, proposals);
            List<Point3> unclaimed = [.. Enumerable.Range(1, scene.SourceCount)
                .Select(source => rig.Shape.Fold(rig.ToLocal(scene.PositionAt(source, (double)centre / Acoustics.SampleRate))))];

            foreach ((int rank, Proposal proposal) in proposals.Index())
            {
                extractor.Write(scores, proposals, rank, features);
                ProposalExample example = Label(proposal, features, unclaimed, rig);

                // Thinning by rank leaves the odds unbiased, since the network is told the rank.
                group.Examples.AddRange(rank < 1 + sources || random.Chance(0.4) ? [example] : []);
            }
        }

        return group;
    }

    /// <summary>A table with two rows exchanged, a position far off, or all positions rough.</summary>
    private static MicrophoneArray Miswritten(MicrophoneArray microphones, Random random)
    {
        Point3[] positions = [.. microphones.Select(microphone => microphone.Position!.Value)];
        Point3 Error(double metres) => new Point3(random.Normal(), random.Normal(), random.Normal()) * metres;
        int one = random.Next(positions.Length), other = (one + random.Next(1, positions.Length)) % positions.Length;
        switch (random.Next(3))
        {
            case 0:
                (positions[one], positions[other]) = (positions[other], positions[one]);
                return new(positions);
            case 1:
                positions[one] += Error(0.5);
                return new(positions);
            default:
                double roughness = random.LogUniform(0.05, 0.4);
                return new(positions.Select(position => position + Error(roughness)));
        }
    }

    /// <summary>Only the strongest proposal at a source is right, or its neighbour would become a second track.</summary>
    private static ProposalExample Label(Proposal proposal, ReadOnlySpan<float> features, List<Point3> unclaimed, Rig rig)
    {
        var half = new Half[features.Length];
        TensorPrimitives.ConvertToHalf(features, half);
        Point3 nearest = unclaimed.DefaultIfEmpty().MinBy(proposal.Position.DistanceTo), offset = nearest - proposal.Position;
        Matrix3 free = Matrix3.Diagonal(1, 1, rig.Bounds.Size.Z > 0 ? 1 : 0);
        Matrix3 precision = free * proposal.Covariance.Inverse() * free;
        bool isNear = offset.Length < Odds.HitMetres || precision.Form(offset) < 12;
        return new ProposalExample(half, isNear && unclaimed.Remove(nearest), offset, precision);
    }
}
