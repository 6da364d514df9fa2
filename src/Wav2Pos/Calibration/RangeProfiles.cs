using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Calibration;

/// <summary>
/// When one channel heard each frame, by its pairs with the others. A profile scores every arrival time, so with the track
/// as an array the channel's place can be searched for as a source is, and likewise its clock.
/// </summary>
internal sealed class RangeProfiles
{
    private const int MostFrames = 160;
    private const int CoarseCells = 16_000, BeamCells = 12, Seeds = 16;
    private const double FinestCellMetres = 0.04, DistinctMetres = 0.15;

    /// <summary>500 ppm: several times what two crystals differ by.</summary>
    private const double MostDriftSamplesPerSecond = 8;

    private readonly RigModel model;
    private readonly int channel;
    private readonly Profile[] profiles;

    /// <param name="others">A fit that does not use the channel.</param>
    /// <param name="channel">The channel to search for.</param>
    public RangeProfiles(Fit others, int channel)
    {
        (model, this.channel) = (others.Model, channel);
        int[] partners = others.PartnersOf(channel);
        int reach = partners.Max(partner => others.Evidence.Reach(channel, partner));
        float[] row = new float[(2 * reach) + 1];
        profiles = [.. Tally.Spread([.. others.Evidence.Frames.Index()], MostFrames).Select(entry =>
        {
            (ScoredFrame frame, Point3 source) = (entry.Item, others.Sources[entry.Index]);
            double start = partners.Average(partner => model.Arrival(partner, source, frame)) - reach;
            float[] scores = new float[row.Length];

            // Where the others do not agree among themselves, the track is probably wrong.
            float weight = (float)Math.Sqrt(Math.Max(0, others.Agreement[entry.Index].Sum()));
            foreach (int partner in partners)
            {
                others.Evidence.Read(frame.Scores, channel, partner, start - model.Arrival(partner, source, frame), row);
                TensorPrimitives.MultiplyAdd(row, weight, scores, scores);
            }

            return new Profile(frame.Seconds, source, start - model.Lateness(channel, frame), scores);
        })];
    }

    /// <summary>Replaces each value by the greatest within so many places.</summary>
    public static void Widen(Span<float> values, int places)
    {
        for (int done = 0, shift = 1; done < places && shift < values.Length;)
        {
            ReadOnlySpan<float> before = values.ToArray();
            TensorPrimitives.MaxNumber(values[shift..], before[..^shift], values[shift..]);
            TensorPrimitives.MaxNumber(values[..^shift], before[shift..], values[..^shift]);
            done += shift;
            shift = Math.Min(done + 1, places - done);
        }
    }

    /// <summary>Distinct places for the microphone, best first. Each comes from a coarse cell, halved again and again.</summary>
    public Point3[] FindPlaces(Box box)
    {
        Cells coarse = Cells.Filling(new Box(default, box.Size), CoarseCells, FinestCellMetres);
        double apart = 2.5 * coarse.LongestSide;
        Dictionary<Point3, float[][]> widened = [];
        (int Cell, float Sum)[] ranked = Rank(coarse, box.Min, widened);
        List<Point3> seeds = [];
        List<(Point3 Place, float Sum)> peaks = [];
        foreach (Point3 seed in ranked.Select(entry => coarse[entry.Cell]).TakeWhile(_ => seeds.Count < Seeds))
        {
            if (seeds.TrueForAll(other => other.DistanceTo(seed) > apart))
            {
                seeds.Add(seed);
                (Cells cells, (int Cell, float Sum)[] beam) =
                    (coarse, [.. ranked.Where(entry => coarse[entry.Cell].DistanceTo(seed) <= apart).Take(BeamCells)]);
                while (cells.LongestSide > FinestCellMetres)
                {
                    var halves = new Cells(8 * BeamCells);
                    halves.Split(cells, [.. beam.Select(entry => entry.Cell)]);
                    (cells, beam) = (halves, [.. Rank(halves, box.Min, widened).Take(BeamCells)]);
                }

                peaks.Add((box.Min + cells[beam[0].Cell], beam[0].Sum));
            }
        }

        Point3[] places = [.. peaks.OrderByDescending(peak => peak.Sum).Select(peak => peak.Place)];
        return [.. places.Where((place, rank) => places.Take(rank).All(better => better.DistanceTo(place) > DistinctMetres))];
    }

    /// <summary>The nearest to a given place among the best ones within a distance of it, per axis.</summary>
    public Point3 FindNear(Point3 given, double metres)
    {
        var corner = new Point3(metres, metres, metres);
        Cells cells = Cells.Filling(new Box(default, corner * 2), CoarseCells / 8, FinestCellMetres);
        (int Cell, float Sum)[] ranked = Rank(cells, given - corner, []);
        return ranked.Where(entry => entry.Sum >= ranked[0].Sum - (0.03 * Math.Abs(ranked[0].Sum)))
            .Select(entry => given - corner + cells[entry.Cell]).MinBy(given.DistanceTo);
    }

    /// <summary>The clock that fits best if the microphone is where the model has it.</summary>
    public Clock FindClock(ClockFreedom freedom)
    {
        ChannelModel believed = model[channel];
        int reach = profiles[0].Scores.Length / 2;
        double middle = (profiles[0].Seconds + profiles[^1].Seconds) / 2, half = Math.Max(0.1, profiles[^1].Seconds - middle);
        int mostSlope = freedom == ClockFreedom.OffsetAndDrift ? (int)Math.Min(reach, MostDriftSamplesPerSecond * half) : 0;
        float[][] widened = Widened(1);
        float[] sums = new float[(2 * reach) + 1];
        (float Sum, int Offset, double Drift) best = (float.NegativeInfinity, 0, 0);
        for (int slope = -mostSlope; slope <= mostSlope; slope++)
        {
            Array.Clear(sums);
            foreach ((Profile profile, float[] scores) in profiles.Zip(widened))
            {
                double arrival = (profile.Source.DistanceTo(believed.Position) * model.SamplesPerMetre)
                    + (slope * (profile.Seconds - middle) / half);
                int shift = Math.Clamp((int)Math.Round(arrival - profile.Start) - reach, -sums.Length, sums.Length);
                Span<float> overlap = sums.AsSpan(Math.Max(0, -shift), sums.Length - Math.Abs(shift));
                TensorPrimitives.Add(overlap, scores.AsSpan(Math.Max(0, shift), overlap.Length), overlap);
            }

            int peak = TensorPrimitives.IndexOfMax(sums);
            best = sums[peak] > best.Sum ? (sums[peak], peak - reach, slope / half) : best;
        }

        return new Clock(believed.Clock.OffsetSamples + best.Offset - (best.Drift * middle),
            believed.Clock.DriftSamplesPerSecond + best.Drift);
    }

    private float[][] Widened(int places) => Array.ConvertAll(profiles, profile =>
    {
        float[] scores = [.. profile.Scores];
        Widen(scores, places);
        return scores;
    });

    /// <summary>A cell spans many arrival times, so it reads the greatest score among them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Cell, float Sum)[] Rank(Cells cells, Point3 origin, Dictionary<Point3, float[][]> widenedBySize)
    {
        if (!widenedBySize.TryGetValue(cells.Size, out float[][]? widened))
        {
            widened = widenedBySize[cells.Size] = Widened(1 + (int)(0.35 * cells.Size.Length * model.SamplesPerMetre));
        }

        (float[] sums, float[] x, float[] y, float[] z) = (new float[cells.Count], cells.X, cells.Y, cells.Z);
        foreach ((Profile profile, float[] scores) in profiles.Zip(widened))
        {
            Point3 source = profile.Source - origin;
            (float sx, float sy, float sz) = ((float)source.X, (float)source.Y, (float)source.Z);
            (float scale, float start) = ((float)model.SamplesPerMetre, (float)(profile.Start - 0.5));
            for (int cell = 0; cell < sums.Length; cell++)
            {
                (float dx, float dy, float dz) = (x[cell] - sx, y[cell] - sy, z[cell] - sz);
                int place = float.ConvertToIntegerNative<int>((MathF.Sqrt((dx * dx) + (dy * dy) + (dz * dz)) * scale) - start);
                sums[cell] += (uint)place < (uint)scores.Length ? scores[place] : 0;
            }
        }

        int[] order = [.. Enumerable.Range(0, sums.Length)];
        Array.Sort(sums, order);
        return [.. order.Zip(sums).Reverse()];
    }

    /// <summary>Scores[n] is for a sound that took Start + n samples to reach the microphone from Source.</summary>
    private sealed record Profile(double Seconds, Point3 Source, double Start, float[] Scores);
}
