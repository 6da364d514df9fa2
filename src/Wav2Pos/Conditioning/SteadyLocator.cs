using System.Numerics.Tensors;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Conditioning;

/// <summary>
/// Says where steady sources are. GCC-PHAT shows that there is one, but in a reverberant room it often takes an echo for the
/// place, so the method's own delay scores are summed over the quietest segments and searched.
/// </summary>
internal sealed class SteadyLocator(Rig rig, DelayModel delays, List<Segment> segments, SteadinessTest test, float[] signs)
{
    private const int SegmentCount = 5, MostPlaces = 3;

    /// <summary>
    /// A place that fits worse is where echoes or a diffuse noise happen to cross, as is likelier once the strongest source is
    /// taken out. Chosen on simulated rooms.
    /// </summary>
    private const double LeastFirstFit = 0.7, LeastFurtherFit = 0.8;

    private readonly FrameAnalyser analyser = new(rig.Positions.Length, rig.WindowLength);
    private readonly IDelayScorer scorer = delays.CreateScorer(rig.Layout, rig.ChannelCount, rig.WindowLength);
    private readonly PeakSearch search = new(rig);

    /// <summary>The places that are steady and fit clearly, strongest first.</summary>
    public List<Point3> Locate()
    {
        DelayScores total = SumScores();
        List<Proposal> peaks = [];
        List<Point3> places = [];
        double[] arrivals = new double[rig.ChannelCount];
        for (int count = 0; count < MostPlaces; count++)
        {
            search.Find(total, sources: 1, peaks);
            if (peaks.Count == 0)
            {
                break;
            }

            rig.Arrivals(peaks[0].Position, arrivals);
            bool fits = PlaceFit.Of(total, arrivals) > (count == 0 ? LeastFirstFit : LeastFurtherFit);
            if (fits && test.Run(arrivals, signs).KeepsItsLevel)
            {
                places.Add(peaks[0].Position);
            }

            total.RemovePeak(arrivals);
        }

        return places;
    }

    private DelayScores SumScores()
    {
        var frame = new Frame(rig.ChannelCount, rig.WindowLength);
        var spectra = new FrameSpectra(rig.ChannelCount, rig.WindowLength);
        DelayScores scores = new(rig.Layout), total = new(rig.Layout);
        foreach (Segment segment in segments.OrderBy(segment => TensorPrimitives.Sum(segment.Decibels)).Take(SegmentCount))
        {
            for (int channel = 0; channel < rig.ChannelCount; channel++)
            {
                TensorPrimitives.Multiply(segment.Audio.Samples[channel], signs[channel], frame.Samples[channel]);
            }

            analyser.Analyse(frame, spectra);
            scorer.Score(spectra, scores);
            TensorPrimitives.Add(total.Values, scores.Values, total.Values);
        }

        return total;
    }
}
