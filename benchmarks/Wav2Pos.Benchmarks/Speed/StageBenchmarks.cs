using BenchmarkDotNet.Attributes;
using Wav2Pos.Delays;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Neural;
using Wav2Pos.Neural.General;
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
    private readonly List<Proposal> found = [];
    private readonly List<TrackPoint> rows = [];
    private readonly Frame[] frames;
    private readonly Frame[][] batches;
    private readonly FrameAnalyser analyser;
    private readonly SharedSoundTest sharedSound;
    private readonly IDelayScorer onset, gccPhat;
    private readonly PeakSearch search;
    private readonly ProposalJudge judge;
    private readonly Tracker tracker;
    private readonly Tensor signals, channels, kernel;
    private long trackedFrames;

    public StageBenchmarks()
    {
        var rig = new Rig(scene.Microphones, new LocatorOptions { Bounds = scene.Room });
        var network = GeneralNetwork.From(Wav2PosModel.Open("general", GeneralNetwork.Kind));
        frames = [.. Enumerable.Range(0, Frames).Select(index => new Frame(rig) { Index = index, MayShareWork = true })];
        batches = [.. frames.Chunk(FramePipeline.BatchSize)];
        (analyser, sharedSound) = (new(rig.ChannelCount, rig.WindowLength), new(rig.ChannelCount, rig.WindowLength));
        onset = Wav2PosModel.LoadDelays("onset").CreateScorer(rig.Layout, rig.ChannelCount, rig.WindowLength);
        gccPhat = DelayModel.GccPhat.CreateScorer(rig.Layout, rig.ChannelCount, rig.WindowLength);
        (search, judge, tracker) = (new(rig), new(rig, sources: 1, network), new(rig, sources: 1, Tracker.OfflineLag));
        foreach ((int index, Frame frame) in frames.Index())
        {
            scene.Cut(rig.Channels, rig.WindowLength + (index * Frame.Hop), frame);
            analyser.Analyse(frame);
        }

        onset.Score(frames);
        Array.ForEach(frames, frame => search.Find(frame.Scores, 1, frame.Proposals));
        judge.Judge(frames);
        (signals, channels, kernel) = (randn(FftBatch, 4096), randn(1, 128, 2048 + 8), randn(128, 128, 9));
    }

    [Benchmark(Description = "Spectra and the test for sound", OperationsPerInvoke = Frames), BenchmarkCategory(Stage)]
    public void Analyse()
    {
        foreach (Frame frame in frames)
        {
            analyser.Analyse(frame);
            frame.HasSharedSound = sharedSound.Passes(frame);
        }
    }

    [Benchmark(Description = "Whitening, onset network, correlation", OperationsPerInvoke = Frames), BenchmarkCategory(Stage)]
    public void Onset() => Array.ForEach(batches, onset.Score);

    [Benchmark(Description = "Search", OperationsPerInvoke = Frames), BenchmarkCategory(Stage)]
    public void Search()
    {
        foreach (Frame frame in frames)
        {
            search.Find(frame.Scores, 1, found);
        }
    }

    [Benchmark(Description = "wav2pos", OperationsPerInvoke = Frames), BenchmarkCategory(Stage)]
    public void Judge() => Array.ForEach(batches, judge.Judge);

    [Benchmark(Description = "Tracker", OperationsPerInvoke = Frames), BenchmarkCategory(Stage)]
    public void Track()
    {
        rows.Clear();
        foreach (Frame frame in frames)
        {
            tracker.Add(trackedFrames++, frame.Proposals, rows);
        }
    }

    [Benchmark(Description = "GCC-PHAT, in place of the onset network", OperationsPerInvoke = Frames)]
    public void GccPhat() => gccPhat.Score(frames);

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
