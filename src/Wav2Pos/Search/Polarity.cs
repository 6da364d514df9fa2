using Wav2Pos.Delays;
using Wav2Pos.Geometry;

namespace Wav2Pos.Search;

/// <summary>Undoes channels wired backwards, whose pairs have a dip at the true lag and a false peak on each side.</summary>
internal static class Polarity
{
    /// <summary>Turning a channel round must gain this much of what a channel adds to a peak.</summary>
    private const double LeastGain = 0.15;

    /// <summary>The scores under the polarities that give the highest peak, or null if those are the present ones.</summary>
    /// <param name="rig">The pairs.</param>
    /// <param name="scores">Of the channels as they are, summed over enough frames to be sure of.</param>
    /// <param name="inverted">The same with one channel of each pair inverted.</param>
    /// <param name="peaks">Of the scores as they are.</param>
    public static DelayScores? Mend(Rig rig, DelayScores scores, DelayScores inverted, List<Proposal> peaks)
    {
        (DelayScores mended, double strength) = peaks
            .Select(peak => Improve(rig, scores, inverted, peak))
            .MaxBy(trial => trial.Strength);
        return IsClearlyOver(strength, peaks[0].Strength, rig) ? mended : null;
    }

    private static bool IsClearlyOver(double strength, double before, Rig rig) =>
        strength > before * (1 + (LeastGain * 2 / rig.ChannelCount));

    /// <summary>Turns one channel round at a time, for as long as that raises a peak.</summary>
    private static (DelayScores Scores, double Strength) Improve(Rig rig, DelayScores scores, DelayScores inverted, Proposal peak)
    {
        var climber = new PeakClimber(rig);
        bool[] isTurned = new bool[rig.ChannelCount];
        DelayScores With(int alsoTurned)
        {
            var mixed = new DelayScores(rig.Layout);
            bool Turned(int channel) => isTurned[channel] != (channel == alsoTurned);
            foreach ((int index, ChannelPair pair) in rig.Layout.Pairs.Index())
            {
                (Turned(pair.First) == Turned(pair.Second) ? scores : inverted).Row(index).CopyTo(mixed.Row(index));
            }

            return mixed;
        }

        for (int turns = 0; turns < rig.ChannelCount / 2; turns++)
        {
            (int channel, Proposal best) = Enumerable.Range(0, rig.ChannelCount)
                .Select(channel => (channel, Peak: climber.Climb(With(channel), peak.Position)))
                .MaxBy(trial => trial.Peak.Strength);
            if (!IsClearlyOver(best.Strength, peak.Strength, rig))
            {
                break;
            }

            (isTurned[channel], peak) = (!isTurned[channel], best);
        }

        return (With(alsoTurned: -1), peak.Strength);
    }
}
