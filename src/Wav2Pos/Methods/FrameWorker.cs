using Wav2Pos.Conditioning;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Methods;

/// <summary>Takes batches through the stages that need no other batch. One instance per thread.</summary>
internal sealed class FrameWorker(Rig rig, IFrameEstimator estimator, int capacity)
{
    /// <summary>The odds of a place that is chance, however well it seems to fit.</summary>
    private const double ChanceLogOdds = -7;

    private readonly FrameAnalyser analyser = new(rig.Positions.Length, rig.WindowLength, rig.DiffuseAgreement);
    private readonly ToneTest tone = new(rig.Positions.Length, rig.WindowLength);
    private readonly CentreTest centre = new(rig);
    private readonly FrameSpectra[] spectra =
        [.. Enumerable.Range(0, capacity).Select(_ => new FrameSpectra(rig.ChannelCount, rig.WindowLength))];

    public void Run(FrameBatch batch)
    {
        int audible = 0;
        for (int place = 0; place < batch.Count; place++)
        {
            if (!batch.IsSilent[place])
            {
                batch.Estimates[audible].Proposals.Clear();
                FrameSpectra frame = spectra[audible++];
                analyser.Analyse(batch.Frames[place], frame);
                frame.DistrustsLagZero = batch.HadCommonSignal[place] && centre.IsOnlyATrace(frame);
            }
        }

        if (audible > 0)
        {
            estimator.Estimate(spectra.AsSpan(0, audible), batch.Estimates.AsSpan(0, audible));
        }

        for (int place = 0, next = 0; place < batch.Count; place++)
        {
            Observation observation = batch.IsSilent[place]
                ? new Observation(batch.Frames[place].Index, Activity.Silent, batch.Estimates[0])
                : Observe(spectra[next], batch.Estimates[next++]);
            batch.Observations[place] = observation with { Handling = batch.Handling[place] };
        }
    }

    private Observation Observe(FrameSpectra frame, FrameEstimate estimate)
    {
        bool hasTooFew = frame.Dead.Count + frame.Copied.Count > rig.SpareRanges;

        // All microphones hear a gap's edge at once, and networks take that for a source at the array's centre.
        bool isOnlyAGap = !frame.HasSharedSound && frame.HasGap();
        if (hasTooFew || isOnlyAGap || tone.IsSteadyTone(frame))
        {
            estimate.LimitOdds(ChanceLogOdds);
        }

        Activity activity = estimate.IsSounding(frame.HasSharedSound) ? Activity.Source : Activity.Noise;
        return new Observation(frame.Frame.Index, activity, estimate, frame.Dead, frame.Copied);
    }
}
