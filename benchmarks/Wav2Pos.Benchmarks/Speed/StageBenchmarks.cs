using BenchmarkDotNet.Attributes;
using Wav2Pos.Conditioning;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.General;
using Wav2Pos.Geometry;
using Wav2Pos.Kernels;
using Wav2Pos.Models;
using Wav2Pos.Search;
using Wav2Pos.Simulation;
using Wav2Pos.Tracking;

namespace Wav2Pos.Benchmarks.Speed;

/// <summary>The stages of the default method, per frame of 11 microphones. Public and unsealed for BenchmarkDotNet.</summary>
#pragma warning disable CS1591 // The descriptions are the documentation.
public class StageBenchmarks
{
    /// <summary>The side of a matrix product that fits the first cache, and so shows the processor's peak.</summary>
    public const int PeakSide = 48;

    private const int Frames = 32;

    private static readonly Scene Scene = WholeProcess.Studio(seconds: 3);

    private readonly List<TrackPoint> rows = [];
    private readonly Frame[] frames = new Frame[Frames];
    private readonly FrameSpectra[] spectra = new FrameSpectra[Frames];
    private readonly FrameEstimate[] estimates = new FrameEstimate[Frames];
    private readonly Conditioner conditioner =
        new(Rig, DelayModel.Onset(), SteadySourceMode.Auto, looksAhead: true, (_, _) => { });
    private readonly FrameAnalyser analyser = new(Rig.ChannelCount, Rig.WindowLength);
    private readonly IDelayScorer onset = DelayModel.Onset().CreateScorer(Rig.Layout, Rig.ChannelCount, Rig.WindowLength);
    private readonly PeakSearch search = new(Rig);
    private readonly ProposalJudge judge = new(GeneralModel.Load(null), Rig, sources: 1);
    private readonly Tracker tracker = new(Rig, sources: 1, Tracker.OfflineLag);
    private readonly Matrix factor = new(PeakSide, PeakSide), product = new(PeakSide, PeakSide);
    private readonly int[] columns = MatrixProduct.Adjacent(PeakSide);
    private long trackedFrames;

    public StageBenchmarks()
    {
        for (int n = 0; n < Frames; n++)
        {
            (frames[n], spectra[n]) =
                (new(Rig.ChannelCount, Rig.WindowLength) { Index = n }, new(Rig.ChannelCount, Rig.WindowLength));
            estimates[n] = new FrameEstimate(Rig.Layout);
            foreach ((float[] window, int channel) in frames[n].Samples.Zip(Rig.Channels))
            {
                Scene.Audio[channel].AsSpan(n * Frame.Hop, window.Length).CopyTo(window);
            }
        }

        Analyse();
        Onset();
        Search();
        Judge();
    }

    internal static Rig Rig { get; } = new(Scene.Microphones, new LocatorOptions { Bounds = Scene.Room });

    internal double ProposalsPerFrame => estimates.Average(estimate => estimate.Proposals.Count);

    [Benchmark(Description = "Conditioning, with nothing to take out", OperationsPerInvoke = Frames)]
    public void Condition() => conditioner.Write(Scene.Audio, Frames * Frame.Hop);

    [Benchmark(Description = "Spectra and the test for sound", OperationsPerInvoke = Frames)]
    public void Analyse() => ForEachFrame(static (stages, n) => stages.analyser.Analyse(stages.frames[n], stages.spectra[n]));

    [Benchmark(Description = "Whitening, onset network and correlation", OperationsPerInvoke = Frames)]
    public void Onset() => ForEachFrame(static (stages, n) => stages.onset.Score(stages.spectra[n], stages.estimates[n].Scores));

    [Benchmark(Description = "Search", OperationsPerInvoke = Frames)]
    public void Search() =>
        ForEachFrame(static (stages, n) => stages.search.Find(stages.estimates[n].Scores, 1, stages.estimates[n].Proposals));

    [Benchmark(Description = "wav2pos", OperationsPerInvoke = Frames)]
    public void Judge() => ForEachFrame(static (stages, n) =>
        stages.judge.Judge(stages.spectra[n], stages.estimates[n].Scores, stages.estimates[n].Proposals));

    [Benchmark(Description = "Tracker", OperationsPerInvoke = Frames)]
    public void Track()
    {
        rows.Clear();
        ForEachFrame(static (stages, n) =>
            stages.tracker.Add(stages.trackedFrames++, stages.estimates[n].Proposals, stages.rows));
    }

    [Benchmark]
    public void Peak() => MatrixProduct.Run(PeakSide, PeakSide, factor, columns, factor, default, product);

    private void ForEachFrame(Action<StageBenchmarks, int> step)
    {
        for (int n = 0; n < Frames; n++)
        {
            step(this, n);
        }
    }
}
