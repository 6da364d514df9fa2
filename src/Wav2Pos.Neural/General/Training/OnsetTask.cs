using Wav2Pos.Delays.Onsets;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Simulation;
using static TorchSharp.torch;
using static Wav2Pos.Neural.Runtime.KeptScalars;

namespace Wav2Pos.Neural.General.Training;

/// <param name="Features">[clip x channel, feature, step, bin].</param>
/// <param name="Phases">[clip x channel, step, 2, bin].</param>
/// <param name="Target">[clip x pair, lag]: sums to 1, or to 0 for a pair with nothing to learn.</param>
/// <param name="Impossible">[clip x pair, lag]: 0, or very negative at lags that the pair's distance rules out.</param>
internal sealed record OnsetBatch(Tensor Features, Tensor Phases, Tensor Target, Tensor Impossible);

/// <summary>Teaches the onset network the delays between four channels of a scene, as a classification of lags.</summary>
internal sealed class OnsetTask(OnsetNetwork network)
{
    public const int SceneMicrophones = 5;
    public const double SceneSeconds = 1.2;

    private const int Channels = 4;
    private const int WindowLength = 2 * Frame.Length;
    private const int MaxLag = 448;
    private const int Lags = (2 * MaxLag) + 1;
    private const double TargetWidthSamples = 0.5;
    private const double SamplesPerMetre = Acoustics.SampleRate / Acoustics.DefaultSpeedOfSound;

    private static readonly long[] Firsts = [0, 0, 0, 1, 1, 2];
    private static readonly long[] Seconds = [1, 2, 3, 2, 3, 3];

    private readonly Frame frame = new(Channels, WindowLength);
    private readonly FrameSpectra spectra = new(Channels, WindowLength);
    private readonly FrameAnalyser analyser = new(Channels, WindowLength);
    private readonly OnsetFeatures extractor = new(WindowLength);

    /// <summary>For one thread at a time.</summary>
    public OnsetBatch MakeBatch(IReadOnlyList<Scene> scenes, int clips, Random random)
    {
        var batch = new OnsetBatch(
            empty(clips * Channels, OnsetFeatures.PerBin, extractor.Steps, OnsetFeatures.Bins),
            empty(clips * Channels, extractor.Steps, 2, OnsetFeatures.Bins),
            zeros(clips * Firsts.Length, Lags),
            zeros(clips * Firsts.Length, Lags));
        for (int clip = 0; clip < clips; clip++)
        {
            Scene scene = scenes[random.Next(scenes.Count)];
            int centre = scene.DrawCentre(random, WindowLength, tries: 8);
            int[] channels = [.. Enumerable.Range(0, scene.Audio.Length)];
            random.Shuffle(channels);
            bool hearsEmitted = scene.SourceAudio is not null && random.Chance(0.1);
            channels[Channels - 1] = hearsEmitted ? scene.Audio.Length : channels[Channels - 1];
            scene.Cut(channels, centre, frame);
            analyser.Analyse(frame, spectra);
            extractor.Extract(
                spectra,
                batch.Features.Floats()[(clip * Channels * extractor.FeatureLength)..],
                batch.Phases.Floats()[(clip * Channels * extractor.PhaseLength)..]);

            Point3[] sources = scene.SourcesAt(centre);
            for (int pair = 0; pair < Firsts.Length; pair++)
            {
                Point3? PositionOf(long place) => scene.Microphones.ElementAtOrDefault(channels[place])?.Position;
                int row = ((clip * Firsts.Length) + pair) * Lags;
                Span<float> target = batch.Target.Floats().Slice(row, Lags);
                Span<float> impossible = batch.Impossible.Floats().Slice(row, Lags);
                Label(PositionOf(Firsts[pair])!.Value, PositionOf(Seconds[pair]), sources, target, impossible);
            }
        }

        return batch;
    }

    /// <summary>The cross-entropy per pair, in nats.</summary>
    public Tensor Loss(OnsetBatch batch, Device device) => CrossEntropy(LogProbabilities(batch, device), batch.Target.to(device));

    /// <summary>The loss, and the share of pairs whose likeliest lag is within about 1.5 samples of the truth.</summary>
    public (string, double)[] Measure(OnsetBatch batch, Device device)
    {
        Tensor predicted = LogProbabilities(batch, device).cpu();
        Tensor atBest = batch.Target.gather(1, predicted.argmax(1, keepdim: true));
        Tensor hitRate = atBest.gt(Kept(0.005)).sum() / batch.Target.sum().clamp_min(One);
        return [("loss", CrossEntropy(predicted, batch.Target).item<float>()), ("hit_rate", hitRate.item<float>())];
    }

    private static Tensor CrossEntropy(Tensor logProbabilities, Tensor target) =>
        -(logProbabilities * target).sum() / target.sum().clamp_min(One);

    /// <summary>Delays come from the stated positions, so the network learns how far a tape measure is to be trusted.</summary>
    private static void Label(Point3 first, Point3? second, Point3[] sources, Span<float> target, Span<float> impossible)
    {
        double reach = second is null ? MaxLag : (first.DistanceTo(second.Value) * SamplesPerMetre) + 4;
        double DelayOf(Point3 source) => (source.DistanceTo(first) - source.DistanceTo(second ?? source)) * SamplesPerMetre;
        double[] delays = [.. sources.Select(DelayOf)];
        for (int lag = -MaxLag; lag <= MaxLag; lag++)
        {
            impossible[lag + MaxLag] = lag > reach || lag < (second is null ? -4 : -reach) ? -1e4f : 0;
        }

        foreach (double delay in delays.Where(delay => Math.Abs(delay) < MaxLag - 4))
        {
            for (int lag = (int)delay - 3; lag <= (int)delay + 3; lag++)
            {
                double widths = (lag - delay) / TargetWidthSamples;
                double bell = Math.Exp(-0.5 * Math.Pow(widths, 2)) / (TargetWidthSamples * Math.Sqrt(Math.Tau));
                target[lag + MaxLag] += (float)(bell / delays.Length);
            }
        }
    }

    private Tensor LogProbabilities(OnsetBatch batch, Device device)
    {
        Tensor signals = OnsetGraph.Resynthesise(network.Weigh(batch.Features.to(device)), batch.Phases.to(device));
        Tensor correlations = OnsetGraph.Correlate(signals.unflatten(0, -1, Channels), Firsts, Seconds, MaxLag);
        return network.FilterLags(correlations).Plus(batch.Impossible.to(device)).log_softmax(1);
    }
}
