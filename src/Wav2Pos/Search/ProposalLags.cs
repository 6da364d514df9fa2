using System.Runtime.CompilerServices;
using Wav2Pos.Geometry;

namespace Wav2Pos.Search;

/// <summary>The lag that each of a frame's proposals predicts for each pair. One instance per thread.</summary>
internal sealed class ProposalLags(Rig rig)
{
    private readonly ChannelPair[] pairs = rig.Layout.Pairs;
    private readonly double[] arrivals = new double[rig.ChannelCount];
    private readonly List<double> lags = [];

    public double this[int rank, int pair] => lags[(rank * pairs.Length) + pair];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compute(List<Proposal> proposals)
    {
        lags.Clear();
        foreach (Proposal proposal in proposals)
        {
            rig.Arrivals(proposal.Position, arrivals);
            foreach (ChannelPair pair in pairs)
            {
                lags.Add(arrivals[pair.First] - arrivals[pair.Second]);
            }
        }
    }

    /// <summary>1 where an earlier proposal stands on the same peak of this pair, falling to 0 at four samples from it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Overlap(int rank, int pair)
    {
        double nearest = 4;
        for (int earlier = 0; earlier < rank; earlier++)
        {
            nearest = double.MinNative(nearest, Math.Abs(this[earlier, pair] - this[rank, pair]));
        }

        return (float)(1 - (nearest * nearest / 16));
    }
}
