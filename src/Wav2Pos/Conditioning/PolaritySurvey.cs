using System.Numerics.Tensors;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Conditioning;

/// <summary>
/// Finds channels that are wired backwards. Each pair is scored with both signs, the source is found by whichever is higher, and
/// at its lags the pairs vote for their sign. Every segment has its own place, so the source may move.
/// </summary>
internal sealed class PolaritySurvey(Rig rig, DelayModel delays)
{
    // Chosen on simulated rooms, with and without inverted channels.

    /// <summary>A segment votes if its best place is this strong. Pairs are read this many samples around its lags.</summary>
    private const double LeastStrength = 4, ReachSamples = 2;

    /// <summary>It must also be this much stronger than lag zero, or it is an echo of a source at the centre.</summary>
    private const double CentreLead = 1.1;

    private const float MostVote = 3;

    /// <summary>
    /// A channel is turned round if its votes say so by this many deviations, and this share of its pairs agree.
    /// </summary>
    private const float LeastDeviations = 3.5f, LeastShare = 0.6f;

    /// <summary>
    /// Voting costs as much as locating, so it slows down once every channel is clear, or after so many segments.
    /// </summary>
    private const int EnoughSegments = 32, SlowInterval = 64;

    /// <summary>A segment with no ripple in common is mostly noise, but may be a hiss from one place.</summary>
    private const int NoiseInterval = 4;

    private readonly ToneTest tone = new(rig.Positions.Length, rig.WindowLength);
    private readonly DelayScores asWired = new(rig.Layout), inverted = new(rig.Layout), either = new(rig.Layout);

    /// <summary>[pair]: the sum of the votes for the same sign, and of their squares.</summary>
    private readonly float[] balance = new float[rig.Layout.Pairs.Length], squares = new float[rig.Layout.Pairs.Length];

    private readonly List<Proposal> places = [];
    private readonly double[] arrivals = new double[rig.ChannelCount];
    private PeakSearch? search;
    private IPolarityScorer? scorer;
    private int sinceVote, soundingVotes, atCentre, offCentre;
    private bool isSettled;

    /// <summary>[channel]: -1 for one that is wired the other way round from most, else 1.</summary>
    public float[] Signs { get; } = [.. rig.Channels.Select(_ => 1f)];

    /// <summary>
    /// Whether a fair share of the segments had their source somewhere else than equally far from all microphones.
    /// </summary>
    public bool HasHeardOffCentre => 3 * offCentre > offCentre + atCentre;

    public void Add(FrameSpectra segment)
    {
        bool isSlow = isSettled || soundingVotes >= EnoughSegments;
        if (++sinceVote < (isSlow ? SlowInterval : segment.HasSharedSound ? 1 : NoiseInterval) || tone.IsSteadyTone(segment))
        {
            return;
        }

        (sinceVote, soundingVotes) = (0, soundingVotes + (segment.HasSharedSound ? 1 : 0));
        scorer ??= delays.CreatePolarityScorer(rig.Layout, rig.ChannelCount, rig.WindowLength);
        scorer.Score(segment, asWired, inverted);
        if (TryLocate())
        {
            for (int pair = 0; pair < balance.Length; pair++)
            {
                float vote = Math.Clamp(VoteOf(pair), -MostVote, MostVote);
                balance[pair] += vote;
                squares[pair] += vote * vote;
            }

            Decide();
        }
    }

    /// <summary>
    /// Finds the source by the higher of the two scores, which favours neither sign, and keeps its travel times.
    /// </summary>
    private bool TryLocate()
    {
        TensorPrimitives.Max(asWired.Values, inverted.Values, either.Values);
        either.Centre();
        double centreStrength = 0;
        for (int pair = 0; pair < balance.Length; pair++)
        {
            centreStrength += either.At(pair, 0).Value / Math.Sqrt(balance.Length);
        }

        if (!rig.Shape.IsCompact)
        {
            // An electrical leak lies at lag zero, and keeps its sign whatever the microphones' wiring.
            either.RemoveLagZero();
        }

        (search ??= new PeakSearch(rig)).Find(either, sources: 1, places);
        if (places.Count == 0 || places[0].Strength < Math.Max(LeastStrength, CentreLead * centreStrength))
        {
            atCentre += centreStrength > LeastStrength ? 1 : 0;
            return false;
        }

        offCentre++;
        rig.Arrivals(places[0].Position, arrivals);
        return true;
    }

    /// <summary>How much higher the pair scores as wired than inverted, near the source's lag.</summary>
    private float VoteOf(int pair)
    {
        (int first, int second, _, _) = rig.Layout.Pairs[pair];
        double lag = arrivals[first] - arrivals[second];
        float same = 0, opposite = 0;
        for (double offset = -ReachSamples; offset <= ReachSamples; offset += 0.5)
        {
            same = Math.Max(same, asWired.At(pair, lag + offset).Value);
            opposite = Math.Max(opposite, inverted.At(pair, lag + offset).Value);
        }

        return same - opposite;
    }

    /// <summary>From -1 to 1. No pair counts for more, or two close microphones would outvote the rest.</summary>
    private float WeightOf(int pair) => balance[pair] / (Math.Abs(balance[pair]) + MathF.Sqrt(squares[pair]) + 1);

    private void Decide()
    {
        Span<float> signs = stackalloc float[Signs.Length];
        BestSigns(signs);
        isSettled = true;
        for (int channel = 0; channel < Signs.Length; channel++)
        {
            (float deviations, float share) = SupportFor(channel, signs);
            Signs[channel] = signs[channel] < 0 && deviations > LeastDeviations && share > LeastShare ? -1 : 1;
            isSettled &= deviations > LeastDeviations && Signs[channel] == signs[channel];
        }
    }

    /// <summary>How clearly a channel's pairs with those that keep their sign vote for the sign that it is given.</summary>
    private (float Deviations, float Share) SupportFor(int channel, Span<float> signs)
    {
        ChannelPair[] pairs = rig.Layout.Pairs;
        float votes = 0, variance = 1, weightFor = 0, weight = 1e-6f;
        for (int pair = 0; pair < pairs.Length; pair++)
        {
            (int first, int second, _, _) = pairs[pair];
            if ((first == channel && signs[second] > 0) || (second == channel && signs[first] > 0))
            {
                (votes, variance) = (votes + balance[pair], variance + squares[pair]);
                (weightFor, weight) = (weightFor + WeightOf(pair), weight + Math.Abs(WeightOf(pair)));
            }
        }

        return (signs[channel] * votes / MathF.Sqrt(variance), signs[channel] * weightFor / weight);
    }

    /// <summary>The signs that most votes agree with: those of the main eigenvector of the pairs' balances.</summary>
    private void BestSigns(Span<float> signs)
    {
        ChannelPair[] pairs = rig.Layout.Pairs;
        Span<float> next = stackalloc float[signs.Length];
        for (int channel = 0; channel < signs.Length; channel++)
        {
            signs[channel] = 1 + (0.1f * channel);
        }

        for (int step = 0; step < 24 && TensorPrimitives.Min(balance) < 0; step++)
        {
            signs.CopyTo(next);
            for (int pair = 0; pair < pairs.Length; pair++)
            {
                (int first, int second, _, _) = pairs[pair];
                float weight = WeightOf(pair);
                next[first] += weight * signs[second];
                next[second] += weight * signs[first];
            }

            TensorPrimitives.Divide(next, TensorPrimitives.Norm(next) + 1e-20f, signs);
        }

        // Turning all channels round changes nothing, so the larger side keeps its sign, or the first channel's on a tie.
        float majority = 0.5f * Math.Sign(signs[0]);
        foreach (float sign in signs[..rig.Positions.Length])
        {
            majority += Math.Sign(sign);
        }

        for (int channel = 0; channel < signs.Length; channel++)
        {
            signs[channel] = signs[channel] * majority < 0 ? -1 : 1;
        }
    }
}
