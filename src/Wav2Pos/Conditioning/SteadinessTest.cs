using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;
using Wav2Pos.Geometry;

namespace Wav2Pos.Conditioning;

/// <summary>How the microphones agree on one place over some seconds.</summary>
/// <param name="Coherence">The mean cosine of the pairs' phase errors in the quiet cells.</param>
/// <param name="Deviations">The same over what chance gives.</param>
/// <param name="RaisedShare">The agreement in somewhat louder cells, as a share of that in the quiet ones of their bands.</param>
/// <param name="LoudShare">The same for the cells that are louder still.</param>
/// <param name="Persistence">The agreement in the weaker half of the quiet cells, by time, as a share of the stronger.</param>
/// <param name="RestsAtFloor">Whether its bands are quiet too often for a level that merely wanders.</param>
internal readonly record struct Steadiness(
    float Coherence, float Deviations, float RaisedShare, float LoudShare, float Persistence, bool RestsAtFloor)
{
    // Chosen on simulated rooms with and without fans, for speech and music from sources that rest and that move.
    private const float LeastCoherence = 0.012f, LeastDeviations = 8;
    private const float MostRaisedShare = 0.7f, MostLoudShare = 0.85f, LeastPersistence = 0.5f;

    /// <summary>Whether there is a source at all, and one that is strong enough to capture a frame.</summary>
    public bool IsClear => Coherence > LeastCoherence && Deviations > LeastDeviations;

    /// <summary>Whether there is a source, however faint, and the louder cells are not its own.</summary>
    public bool KeepsItsLevel => Deviations > LeastDeviations && RaisedShare < MostRaisedShare && LoudShare < MostLoudShare;

    public bool IsSteady => IsClear && KeepsItsLevel && RestsAtFloor && Persistence > LeastPersistence;
}

/// <summary>Steers the microphones at a place, and compares how well they agree in quiet cells and in louder ones.</summary>
internal sealed class SteadinessTest(Rig rig, List<Segment> segments, NoiseFloor floor)
{
    /// <summary>In cells so far over the floor a steady source has a tenth to two fifths of the power.</summary>
    private const float RaisedFromDecibels = 4, RaisedToDecibels = 10;

    /// <summary>
    /// The quiet cells that a steady source's bands have: a number, and a share of all. Chosen on simulated rooms.
    /// </summary>
    private const float LeastQuietCells = 4, LeastQuietShare = 0.2f;

    private readonly Spectrum[] steering = Spectrum.Many(rig.Positions.Length, rig.WindowLength);

    /// <summary>Below this band, most pairs agree on anything that reverberates.</summary>
    private readonly int firstBand = Math.Min(
        Segment.Bands / 2,
        DiffuseField.FirstFreeBand(rig.Layout.Pairs.Select(pair => pair.MaxLag).Order().ElementAt(rig.Layout.Pairs.Length / 4)));

    /// <summary>[band]: of the place that was tested last.</summary>
    public float[] QuietCoherence { get; } = new float[Segment.Bands];

    /// <param name="arrivals">[channel]: the travel times from the place, in samples.</param>
    /// <param name="signs">[channel]: the polarities.</param>
    public Steadiness Run(double[] arrivals, float[] signs)
    {
        for (int microphone = 0; microphone < steering.Length; microphone++)
        {
            Steer(arrivals[microphone], signs[microphone], steering[microphone]);
        }

        Mean early = default, late = default;
        float quietCells = 0, bandWeights = 1e-9f;
        Comparison raisedShare = default, loudShare = default;
        for (int band = firstBand; band < Segment.Bands; band++)
        {
            Mean quiet = default, quietByPower = default, raised = default, loud = default;
            int quietCount = 0;
            foreach (Segment segment in segments)
            {
                quietCount += floor.IsQuiet(segment, band) ? 1 : 0;
            }

            foreach (Segment segment in segments)
            {
                if (floor.IsQuiet(segment, band))
                {
                    (float coherence, float byPower) = CoherenceOf(segment, band);
                    (2 * quiet.Count < quietCount ? ref early : ref late).Add(coherence);
                    quiet.Add(coherence);
                    quietByPower.Add(byPower);
                }
                else if (floor.Rise(segment, band) is > RaisedFromDecibels and float rise)
                {
                    (rise < RaisedToDecibels ? ref raised : ref loud).Add(CoherenceOf(segment, band).ByPower);
                }
            }

            QuietCoherence[band] = quiet.Value;
            float weight = Math.Max(0, quiet.Value);
            (quietCells, bandWeights) = (quietCells + (weight * quietCount), bandWeights + weight);
            raisedShare.Add(raised, quietByPower);
            loudShare.Add(loud, quietByPower);
        }

        int cells = early.Count + late.Count, live = segments[^1].LiveCount;
        float mean = (early.Sum + late.Sum) / cells;
        float terms = (float)cells * segments[0].BinsPerBand * (live * (live - 1) / 2);
        return new Steadiness(
            Coherence: mean,
            Deviations: mean * MathF.Sqrt(2 * terms),
            RaisedShare: raisedShare.Share(mean),
            LoudShare: loudShare.Share(mean),
            Persistence: Math.Min(early.Value, late.Value) / Math.Max(early.Value, late.Value),
            RestsAtFloor: quietCells / bandWeights > LeastQuietCells + (LeastQuietShare * segments.Count));
    }

    /// <summary>The phasors that undo a delay.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Steer(double delay, float sign, Spectrum phasors)
    {
        double turnsPerBin = delay / rig.WindowLength;
        Vector<float> withinVector = Vector<float>.Indices * (float)turnsPerBin;
        for (int bin = 0; bin < phasors.Count; bin += Lanes.Count)
        {
            double turns = bin * turnsPerBin;
            Vector<float> radians = (withinVector + new Vector<float>((float)(turns - Math.Floor(turns)))) * MathF.Tau;
            phasors[bin] = FastMath.Phasor(radians) * new Vector<float>(sign);
        }
    }

    /// <summary>
    /// The pairs' mean cosine in a cell: with all bins alike, and weighted by their power, since a note raises only a few of
    /// them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (float Plain, float ByPower) CoherenceOf(Segment segment, int band)
    {
        Vector<float> plain = default, weighted = default, power = default;
        int bins = segment.BinsPerBand, orderedPairs = segment.LiveCount * (segment.LiveCount - 1);
        for (int bin = band * bins; bin < (band + 1) * bins; bin += Lanes.Count)
        {
            // The squared length of the steered phases' sum is their own squares plus all ordered pairs' cosines.
            Lanes sum = default;
            Vector<float> squares = default, weight = new(segment.Power, bin);
            for (int microphone = 0; microphone < steering.Length; microphone++)
            {
                Lanes phase = segment.Phases[microphone][bin];
                sum += phase * steering[microphone][bin];
                squares += phase.Power;
            }

            plain += sum.Power - squares;
            weighted += (sum.Power - squares) * weight;
            power += weight;
        }

        return (Vector.Sum(plain) / (bins * orderedPairs), Vector.Sum(weighted) / ((Vector.Sum(power) + 1e-9f) * orderedPairs));
    }

    /// <summary>The agreement in some cells, and what it would be if they were like the quiet cells of their bands.</summary>
    private record struct Comparison(float Seen, float Expected)
    {
        /// <summary>A steady source that sounds alone has hardly any such cells, so this many count as seen to fall.</summary>
        private const float AssumedCells = 10;

        public void Add(Mean cells, Mean quiet) => (Seen, Expected) = (Seen + cells.Sum, Expected + (cells.Count * quiet.Value));

        public readonly float Share(float quietCoherence) => Seen / (Math.Max(0, Expected) + (AssumedCells * quietCoherence));
    }

    private record struct Mean(float Sum, int Count)
    {
        public readonly float Value => Sum / Math.Max(1, Count);

        public void Add(float value) => (Sum, Count) = (Sum + value, Count + 1);
    }
}
