using System.Runtime.InteropServices;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Conditioning;

/// <summary>
/// Keeps the latest segments of a recording, surveys them every so often, and tells each what its background is.
/// </summary>
internal sealed class Surveyor
{
    /// <summary>A survey covers 6 s. Under 1.5 s, nothing can be called steady.</summary>
    private const double SurveySeconds = 6.2, LeastSeconds = 1.5;

    private readonly Rig rig;
    private readonly DelayModel delays;
    private readonly int span, least, interval;
    private readonly Segment?[] ring;
    private readonly List<Segment> surveyed = [];
    private readonly NoiseFloor floor = new();
    private readonly FrameAnalyser analyser;
    private readonly FrameSpectra spectra;
    private readonly PolaritySurvey polarity;
    private readonly CrosstalkSurvey crosstalk;
    private readonly Background newest;
    private SteadySurvey? steady;
    private BackgroundMeter? meter;
    private long lastSurvey;

    /// <param name="rig">The microphones.</param>
    /// <param name="delays">To tell the polarities, and where steady sources are.</param>
    /// <param name="isPrompt">
    /// Whether audio is waiting for the findings, so that they should come soon rather than cheaply.
    /// </param>
    public Surveyor(Rig rig, DelayModel delays, bool isPrompt)
    {
        (this.rig, this.delays) = (rig, delays);
        double segmentSeconds = (double)rig.WindowLength / Acoustics.SampleRate;
        span = Math.Max(6, (int)(SurveySeconds / segmentSeconds));
        least = Math.Max(3, (int)Math.Ceiling(LeastSeconds / segmentSeconds));
        interval = isPrompt ? Math.Max(1, span / 8) : span / 2;
        SettledAge = isPrompt ? 0 : span;
        ring = new Segment[span + (span / 2) + 2];
        analyser = new FrameAnalyser(rig.Positions.Length, rig.WindowLength, rig.DiffuseAgreement);
        spectra = new FrameSpectra(rig.ChannelCount, rig.WindowLength);
        (polarity, crosstalk) = (new(rig, delays), new(rig));
        newest = new Background(rig.Positions.Length);
    }

    public Interference Found { get; } = new();

    /// <summary>[channel]: -1 for one that is wired backwards, else 1.</summary>
    public float[] Signs => polarity.Signs;

    /// <summary>The segments that are complete. The next is being filled.</summary>
    public long Count { get; private set; }

    /// <summary>How many complete segments are kept.</summary>
    public int Depth => ring.Length - 2;

    /// <summary>A segment with so many after it has the background that it will keep.</summary>
    public int SettledAge { get; }

    /// <summary>One of the kept segments, or the one being filled, counting from the start of the recording.</summary>
    public Segment this[long index] => ring[index % ring.Length] ??= new Segment(rig);

    /// <summary>Takes the segment that was being filled as complete.</summary>
    public void CompleteSegment()
    {
        Segment segment = this[Count++];
        analyser.Analyse(segment.Audio, spectra);
        segment.Keep(spectra);
        polarity.Add(spectra);

        // A background that was found lasts until it is heard to stop, however long other sounds hide it.
        segment.Background.IsPresent &= !segment.Background.IsAbsentFrom(segment);
        this[Count].Background.CopyFrom(segment.Background);
        if (Count - lastSurvey >= interval && Count >= Math.Max(least, SettledAge))
        {
            Survey();
        }
    }

    /// <summary>Surveys what is left at the end of the recording.</summary>
    public void Finish()
    {
        if (Count > lastSurvey)
        {
            Survey();
        }
    }

    private void Survey()
    {
        surveyed.Clear();
        int firstNew = 0;
        for (long index = Math.Max(0, Count - span); index < Count; index++)
        {
            if (this[index].LiveCount > 1)
            {
                surveyed.Add(this[index]);
                firstNew += index < lastSurvey ? 1 : 0;
            }
        }

        lastSurvey = Count;
        if (surveyed.Count < least)
        {
            return;
        }

        floor.Measure(surveyed);
        Found.Deaf = DeafnessTest.Revise(Found.Deaf, surveyed, rig.Positions.Length);
        (steady ??= new SteadySurvey(rig, delays, surveyed, floor, Signs)).Run(newest, Found);
        bool mayBeAtCentre = rig.Shape.HasCentre && !polarity.HasHeardOffCentre;
        crosstalk.Add(CollectionsMarshal.AsSpan(surveyed)[firstNew..], floor, mayBeAtCentre, Found);
        if (newest.IsPresent)
        {
            (meter ??= new BackgroundMeter(rig.Positions.Length, surveyed, floor)).Measure(newest);
            Backdate();
        }
    }

    /// <summary>Gives the newest background to the kept segments that can hold it, and to the one being filled.</summary>
    private void Backdate()
    {
        for (long index = Math.Max(0, Count - Depth); index < Count; index++)
        {
            Segment segment = this[index];
            bool wasSurveyed = index >= Count - span;
            if ((wasSurveyed || !segment.Background.IsPresent) && !newest.IsAbsentFrom(segment))
            {
                segment.Background.CopyFrom(newest);
            }
        }

        this[Count].Background.CopyFrom(this[Count - 1].Background);
    }
}
