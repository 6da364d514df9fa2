using Wav2Pos.Delays;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Conditioning;

/// <summary>
/// Finds what sounds on and on from one place. The quiet cells of some seconds are correlated and searched like a frame. A place
/// found so is steady if the louder cells come from elsewhere: a talker or a loudspeaker makes those as well.
/// </summary>
/// <param name="rig">The microphones.</param>
/// <param name="delays">To say where a source is, once one has been found.</param>
/// <param name="segments">The seconds to survey. The owner refills the list.</param>
/// <param name="floor">Of those segments.</param>
/// <param name="signs">[channel]: the polarities.</param>
internal sealed class SteadySurvey(Rig rig, DelayModel delays, List<Segment> segments, NoiseFloor floor, float[] signs)
{
    private const int MostPlaces = 3, MostLocatings = 16;

    /// <summary>Common noise shows in every pair, unlike a source that a few pairs are equally far from.</summary>
    private const double LeastCommonFit = 0.7;

    private readonly QuietCorrelation correlation = new(rig, segments, floor, signs);
    private readonly SteadinessTest test = new(rig, segments, floor);
    private readonly PeakSearch search = new(rig);
    private readonly DelayScores scores = new(rig.Layout);
    private readonly List<Proposal> peaks = [];
    private readonly double[] arrivals = new double[rig.ChannelCount];
    private readonly float[] asWired = [.. rig.Channels.Select(_ => 1f)];

    /// <summary>The places that were steady in earlier surveys. Locating is slow, so only a new one sets it off.</summary>
    private readonly List<Point3> met = [];

    /// <summary>Fills in all of a background but its power, and adds what it is made of to the findings.</summary>
    public void Run(Background background, Interference found)
    {
        (background.IsPresent, background.IsElectrical) = (false, false);
        floor.Decibels.CopyTo(background.Decibels, 0);
        Array.Clear(background.Coherence);
        correlation.Run(scores);

        // Electrical noise arrives everywhere at once, and after the microphones, whatever their signs.
        Array.Clear(arrivals);
        bool mayBeAtCentre = rig.Shape.HasCentre && correlation.HasRoomResponse;
        bool isWired = !mayBeAtCentre && PlaceFit.Of(scores, arrivals) > LeastCommonFit;
        if (isWired && test.Run(arrivals, asWired).IsSteady)
        {
            Include(background);
            (background.IsElectrical, found.HasCommonNoise) = (true, true);
        }

        if (isWired)
        {
            scores.RemoveLagZero();
        }

        FindPlaces(background, found, mustFit: isWired);
    }

    private void FindPlaces(Background background, Interference found, bool mustFit)
    {
        for (int count = 0; count < MostPlaces; count++)
        {
            search.Find(scores, sources: 1, peaks);
            if (peaks.Count == 0)
            {
                return;
            }

            // What is left of electrical noise crosses in many places, none of which fits.
            rig.Arrivals(peaks[0].Position, arrivals);
            Steadiness place = test.Run(arrivals, signs);
            if (!place.IsClear || (mustFit && PlaceFit.Of(scores, arrivals) < LeastCommonFit))
            {
                return;
            }

            if (place.IsSteady)
            {
                Include(background);
                Name(peaks[0].Position, found);
                return;
            }

            scores.RemovePeak(arrivals);
        }
    }

    private void Name(Point3 guess, Interference found)
    {
        if (met.Count == MostLocatings || Interference.IsAmong(met, guess))
        {
            return;
        }

        met.Add(guess);
        List<Point3> places = new SteadyLocator(rig, delays, segments, test, signs).Locate();
        places.ForEach(found.AddSteadySource);
        found.VagueSteadySource ??= places.Count == 0 ? guess : null;
    }

    private void Include(Background background)
    {
        background.IsPresent = true;
        for (int band = 0; band < Segment.Bands; band++)
        {
            background.Coherence[band] += Math.Max(0, test.QuietCoherence[band]);
        }
    }
}
