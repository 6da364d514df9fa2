using Wav2Pos.Calibration;
using Wav2Pos.Delays;

namespace Wav2Pos.Diagnosis;

/// <summary>An inverted channel's correlations have a trough where the others' have a peak.</summary>
internal static class PolarityTest
{
    private const int MostFrames = 48, ReachSamples = 6;

    /// <summary>The channel whose troughs most clearly outweigh its peaks, if any does.</summary>
    public static int? FindInverted(Fit fit, CancellationToken cancellation)
    {
        // Plain correlations, since a network has never seen an inverted one.
        int[] clearest =
            [.. Enumerable.Range(0, fit.Sources.Length).OrderByDescending(n => fit.Agreement[n].Sum()).Take(MostFrames).Order()];
        ScoredFrame[] frames =
            fit.Evidence.Score([.. clearest.Select(n => fit.Evidence.Frames[n])], DelayModel.GccPhat, _ => { }, cancellation);
        (int channel, double sureness) = fit.Model.Used.Select(channel =>
        {
            (double Peak, double Trough)[] extremes =
                [.. frames.Select((frame, n) => ExtremesOf(fit, frame, clearest[n], channel))];
            (double excess, double error) = Tally.OverFrames(extremes.Select(extreme => extreme.Trough - extreme.Peak));
            return (channel, excess > 0.15 * extremes.Average(extreme => extreme.Peak) ? excess / error : 0);
        }).MaxBy(entry => entry.Item2);
        return sureness > 4 ? channel : null;
    }

    private static (double Peak, double Trough) ExtremesOf(Fit fit, ScoredFrame frame, int index, int channel)
    {
        int[] partners = fit.PartnersOf(channel);
        double Arrival(int of) => fit.Model.Arrival(of, fit.Sources[index], frame);
        double[] profile = [.. Enumerable.Range(-2 * ReachSamples, (4 * ReachSamples) + 1).Select(halves =>
            partners.Sum(partner =>
                fit.Evidence.Score(frame.Scores, channel, partner, Arrival(channel) - Arrival(partner) + (halves / 2.0))))];
        return (profile.Max(), -profile.Min());
    }
}
