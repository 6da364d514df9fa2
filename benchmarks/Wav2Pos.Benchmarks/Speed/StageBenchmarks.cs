using BenchmarkDotNet.Attributes;
using Wav2Pos.Delays;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;
using Wav2Pos.General;
using Wav2Pos.Geometry;
using Wav2Pos.Methods;
using Wav2Pos.Models;
using Wav2Pos.Neural;
using Wav2Pos.Neural.General.Training;
using Wav2Pos.Search;
using Wav2Pos.Simulation;
using Wav2Pos.Tracking;
using static TorchSharp.torch;

namespace Wav2Pos.Benchmarks.Speed;

/// <summary>The stages of the default method, per frame of 11 microphones. Public and unsealed for BenchmarkDotNet.</summary>
#pragma warning disable CS1591 // The descriptions are the documentation.
public class StageBenchmarks
{
    public const string Stage = "stage", Yardstick = "yardstick";
    public const int FftBatch = 32;
    public const double ConvolutionMegaflops = 2e-6 * 128 * 128 * 9 * 2048;

    private const int Frames = 5 * FramePipeline.BatchSize;

    private readonly Scene scene = WholeProcess.Studio(seconds: 3);
    private readonly ShoeboxRoom room = ShoeboxRoom.FromT60(Box.Room(7, 8, 2.5), 0.4);
    private readonly Fft fft = new(4096);
    private readonly AlignedFloats re = new(4096), im = new(4096);
    private readonly List<TrackPoint> rows = [];
    private readonly Frame[] frames;
    private readonly FrameSpectra[] spectra;
    private readonly DelayScores[] scores;
    private readonly List<Proposal>[] proposals;
    private readonly FrameAnalyser analyser;
    private readonly IDelayScorer onset, gccPhat;
    private readonly PeakSearch search;
    private readonly ProposalJudge judge;
    private readonly Tracker tracker;
    private readonly Tensor signals, channels, kernel;
    private long trackedFrames;

    public StageBenchmarks()
    {
        var rig = new Rig(scene.Microphones, new LocatorOptions { Bounds = scene.Room });
        frames = [.. Enumerable.Range(0, Frames).Select(index => new Frame(rig.ChannelCount, rig.WindowLength) { Index = index })];
        spectra = [.. frames.Select(_ => new FrameSpectra(rig.ChannelCount, rig.WindowLength))];
        scores = [.. frames.Select(_ => new DelayScores(rig.Layout))];
        proposals = [.. frames.Select(_ => new List<Proposal>())];
        analyser = new(rig.ChannelCount, rig.WindowLength);
        onset = Wav2PosModel.LoadDelays("onset").CreateScorer(rig.Layout, rig.ChannelCount, rig.WindowLength);
        gccPhat = DelayModel.GccPhat.CreateScorer(rig.Layout, rig.ChannelCount, rig.WindowLength);
        (search, judge, tracker) = (new(rig), new(GeneralModel.Load(null), rig, sources: 1), new(rig, sources: 1, Tracker.OfflineLag));
        foreach ((int index, Frame frame) in frames.Index())
        {
            scene.Cut(rig.Channels, rig.WindowLength + (index * Frame.Hop), frame);
        }

        Analyse();
        Onset();
        Search();
        Judge();
        (signals, channels, kernel) = (randn(FftBatch, 4096), randn(1, 128, 2048 + 8), randn(128, 128, 9));
    }

    [Benchmark(Description = "Spectra and the test for sound", OperationsPerInvoke = Frames), BenchmarkCategory(Stage)]
    public void Analyse()
    {
        for (int n = 0; n < Frames; n++)
        {
            analyser.Analyse(frames[n], spectra[n]);
        }
    }

    [Benchmark(Description = "Whitening, onset network, correlation", OperationsPerInvoke = Frames), BenchmarkCategory(Stage)]
    public void Onset() => onset.Score(spectra, scores);

    [Benchmark(Description = "Search", OperationsPerInvoke = Frames), BenchmarkCategory(Stage)]
    public void Search()
    {
        for (int n = 0; n < Frames; n++)
        {
            search.Find(scores[n], 1, proposals[n]);
        }
    }

    [Benchmark(Description = "wav2pos", OperationsPerInvoke = Frames), BenchmarkCategory(Stage)]
    public void Judge()
    {
        for (int n = 0; n < Frames; n++)
        {
            judge.Judge(spectra[n], scores[n], proposals[n]);
        }
    }

    [Benchmark(Description = "Tracker", OperationsPerInvoke = Frames), BenchmarkCategory(Stage)]
    public void Track()
    {
        rows.Clear();
        foreach (List<Proposal> found in proposals)
        {
            tracker.Add(trackedFrames++, found, rows);
        }
    }

    [Benchmark(Description = "GCC-PHAT, in place of the onset network", OperationsPerInvoke = Frames)]
    public void GccPhat() => gccPhat.Score(spectra, scores);

    [Benchmark(Description = "Our FFT of 4096, which takes two real signals")]
    public void OwnFft() => fft.Forward(re.Span, im.Span);

    [Benchmark(Description = "11 room responses of order 58 (on all threads)")]
    public object RoomResponses() =>
        room.ImpulseResponses(scene.PositionAt(1, 0), scene.TruePositions, seconds: 1.4, maxOrder: 58);

    [Benchmark, BenchmarkCategory(Yardstick)]
    public void TorchFft() => TorchSharp.torch.fft.rfft(signals).Dispose();

    [Benchmark, BenchmarkCategory(Yardstick)]
    public void TorchConvolution() => nn.functional.conv1d(channels, kernel).Dispose();
}
