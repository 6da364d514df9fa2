using Wav2Pos.Delays.Onsets;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Search;

namespace Wav2Pos.Benchmarks.Speed;

/// <summary>
/// The floating-point operations in each stage's transforms, products and sums for one frame. The rest counts as free.
/// </summary>
internal sealed class Arithmetic(Rig rig, double proposalsPerFrame)
{
    private readonly int window = rig.WindowLength, channels = rig.ChannelCount, pairs = rig.Layout.Pairs.Length;

    /// <summary>Segments do not overlap, and a survey every twelfth of them correlates the pairs once.</summary>
    public double Condition => (Analyse + (Transforms(pairs, window) / 12)) * Frame.Hop / window;

    public double Analyse => Transforms(channels, window);

    public double Onset
    {
        get
        {
            var shape = new OnsetArchitecture();
            int steps = (window / OnsetFeatures.StftHop) - 1, bandBins = OnsetFeatures.Bins / shape.Bands;
            int inputs = OnsetFeatures.PerBin * bandBins, outputs = OnsetArchitecture.Masks * bandBins;
            double perCell = (inputs * (shape.Width + outputs)) + shape.CountLargeWeights() + (shape.Width * outputs);
            double perLag =
                shape.LagFilters * ((OnsetArchitecture.Views * OnsetArchitecture.LagTaps) + OnsetArchitecture.OutputTaps);
            double whitening = 5 * Transforms(channels, window);
            double spectrograms = Transforms(4 * channels * steps, OnsetFeatures.StftLength);
            double correlations = Transforms(channels + pairs, window) + (3 * Transforms(channels + pairs, window / 2));
            double networks = 2 * ((perCell * channels * steps * shape.Bands) + (perLag * rig.Layout.Length));
            return whitening + spectrograms + correlations + networks;
        }
    }

    /// <summary>An addition for each cell and pair: the coarse grid, and three halvings of the beam.</summary>
    public static double Search => PeakSearch.CoarseLookups + (3 * 8 * PeakSearch.BeamLookups);

    public double Judge
    {
        get
        {
            Wav2PosConfig config = GeneralArchitecture.DefaultWav2Pos;
            int width = config.Width, tokens = 2 * channels;
            double perToken = ((4 + (2 * config.MlpRatio)) * width * width) + (2 * tokens * width);
            double perPair = config.PairHidden * (config.DelayFeatureLength + config.PairOutput);
            double otherLayers =
                (channels * width * (config.AudioLength + (2 * config.PairHidden))) + (4 * tokens * width * width);
            return 2 * proposalsPerFrame * ((1.5 * tokens * perToken) + (2 * pairs * perPair) + otherLayers);
        }
    }

    /// <summary>Of real signals, each at half of a complex transform's 5 N log N.</summary>
    private static double Transforms(int count, int length) => 2.5 * count * length * Math.Log2(length);
}
