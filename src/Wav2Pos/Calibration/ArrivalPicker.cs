using System.Numerics.Tensors;

namespace Wav2Pos.Calibration;

/// <summary>
/// Picks each channel's arrival from a frame's delay scores without any geometry: the arrivals whose differences collect the
/// most score. Some of them are echoes.
/// </summary>
internal sealed class ArrivalPicker(Evidence evidence, int[] channels)
{
    private const int Seeds = 3;

    /// <summary>The longest detour of a strong echo: 4 m.</summary>
    private const int EchoSamples = 190;

    /// <summary>The mean score of a channel's pairs at which its arrival is as likely right as wrong.</summary>
    private const double EvenScore = 1.5;

    private readonly int reach = evidence.Layout.Pairs.Max(pair => pair.MaxLag);

    /// <param name="frames">In order of time.</param>
    /// <param name="directShare">
    /// An earlier peak with this share of the highest one's height is taken for the direct sound.
    /// </param>
    public Sound[] Pick(ScoredFrame[] frames, double directShare) => Array.ConvertAll(frames, frame => Pick(frame, directShare));

    private Sound Pick(ScoredFrame frame, double directShare)
    {
        Dictionary<int, int> arrivals = ClearestPairs(frame).Select(pair => Grow(frame, pair.First, pair.Second, pair.Lag))
            .MaxBy(grown => grown.Score).Arrivals;
        var sound = new Sound(frame.Seconds, new double[frame.Shifts.Length], new double[frame.Shifts.Length]);
        foreach (int channel in channels)
        {
            float[] profile = ProfileOf(frame, channel, arrivals);
            int direct = DirectPeak(profile, directShare);
            double height = Math.Max(0, profile[direct]) / EvenScore;
            sound.Samples[channel] = direct - reach + frame.Shifts[channel];
            sound.Weights[channel] = height * height / (1 + (height * height));
        }

        return sound;
    }

    private static int DirectPeak(float[] profile, double directShare)
    {
        int highest = TensorPrimitives.IndexOfMax(profile);
        for (int place = Math.Max(1, highest - EchoSamples); place < highest; place++)
        {
            if (profile[place] > directShare * profile[highest] && profile[place] > profile[place + 1])
            {
                return place;
            }
        }

        return highest;
    }

    private IEnumerable<(int First, int Second, int Lag)> ClearestPairs(ScoredFrame frame) => evidence.Layout.Pairs.Index()
        .Where(entry => channels.Contains(entry.Item.First) && channels.Contains(entry.Item.Second))
        .OrderByDescending(entry => TensorPrimitives.Max<float>(frame.Scores.Row(entry.Index))).Take(Seeds)
        .Select(entry => (
            entry.Item.First, entry.Item.Second, entry.Item.MinLag + TensorPrimitives.IndexOfMax(frame.Scores.Row(entry.Index))));

    /// <summary>From one pair's lag, adds the channel with the clearest arrival until all have one.</summary>
    private (Dictionary<int, int> Arrivals, double Score) Grow(ScoredFrame frame, int first, int second, int lag)
    {
        Dictionary<int, int> arrivals = [];
        Dictionary<int, float[]> waiting = channels.ToDictionary(channel => channel, _ => new float[(2 * reach) + 1]);
        double score = 0;
        void Settle(int channel, int arrival)
        {
            score += waiting[channel][arrival + reach];
            arrivals[channel] = arrival;
            waiting.Remove(channel);
            foreach ((int other, float[] profile) in waiting.Where(entry => evidence.HasPair(entry.Key, channel)))
            {
                evidence.AddRow(frame.Scores, other, channel, -reach - arrival, profile);
            }
        }

        Settle(second, -lag / 2);
        Settle(first, lag - (lag / 2));
        while (waiting.Count > 0)
        {
            (int channel, float[] profile) = waiting.MaxBy(entry => TensorPrimitives.Max<float>(entry.Value));
            Settle(channel, TensorPrimitives.IndexOfMax(profile) - reach);
        }

        return (arrivals, score);
    }

    /// <summary>[reach + arrival]: the mean score of a channel's pairs, given the other channels' arrivals.</summary>
    private float[] ProfileOf(ScoredFrame frame, int channel, Dictionary<int, int> arrivals)
    {
        float[] profile = new float[(2 * reach) + 1];
        int[] partners = [.. channels.Where(other => evidence.HasPair(channel, other))];
        Array.ForEach(partners, partner => evidence.AddRow(frame.Scores, channel, partner, -reach - arrivals[partner], profile));
        TensorPrimitives.Divide(profile, Math.Max(1, partners.Length), profile);
        return profile;
    }
}
