using TorchSharp;
using Wav2Pos.Files;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>
/// Pre-trains NGCC-PHAT to classify the delay of random pairs of microphones. The defaults give its authors' size.
/// </summary>
/// <param name="Data">What it learns from.</param>
public sealed record NgccTraining(TrainingData Data)
{
    private const int MostPerBatch = 1024, HeldOutBatches = 8;

    /// <summary>The width of every layer. The work grows with its square.</summary>
    public int Channels { get; init; } = 128;

    /// <summary>The number of batches.</summary>
    public int Steps { get; init; } = 20_000;

    /// <summary>Pairs per step.</summary>
    public int BatchSize { get; init; } = 32;

    /// <summary>At its peak.</summary>
    public double LearningRate { get; init; } = 1e-3;

    /// <inheritdoc cref="SiteTraining.Run"/>
    public void Run(string modelPath, TrainingOptions? options = null, CancellationToken cancellation = default)
    {
        OutputGuard.Check([modelPath], [Data.Takes?.Name, Data.Sounds.ToString(), Data.Simulation.Microphones?.Origin]);
        if (Config.FindFault() is not null || BatchSize is < 1 or > MostPerBatch)
        {
            throw new InputException(
                $"Cannot train {Channels} channels on batches of {BatchSize}. Give 1 to {MostPerBatch} of each.");
        }

        Schedule.Check();
        Data.Settings();
        options ??= new TrainingOptions();
        var stage = new Stage("ngcc", modelPath, options, options.Start(), cancellation);
        (Example[] examples, Example[] heldOut) = Data.Load(stage);
        using NgccPhat network = Train(examples, heldOut, stage);
        (network.ToFile() with { Command = options.Command }).Save(modelPath);
        File.Delete(stage.CheckpointPath);
    }

    /// <summary>A narrow network has too few channels to drop half of them.</summary>
    private NgccPhatConfig Config => new(Channels, Dropout: Math.Min(0.5, Channels / 256.0));

    private Schedule Schedule => new(Steps, LearningRate, WeightDecay: 0, WarmUpSteps: Steps / 50);

    /// <summary>Trains a new network on these examples in place of <see cref="Data"/>, and leaves it on the CPU.</summary>
    internal NgccPhat Train(IReadOnlyList<Example> examples, IReadOnlyList<Example> heldOut, Stage stage)
    {
        int maxDelay = Examples.MaxDelay([.. examples, .. heldOut]);
        if (maxDelay > SiteConfig.LongestDelay)
        {
            throw new InputException("NGCC-PHAT learns from arrays of up to 20 m across. Check --units, or give a smaller one.");
        }

        var network = new NgccPhat(Config);
        ExampleSource source = new(examples, Jitter.Paper), check = new(heldOut.Count > 0 ? heldOut : examples, new Jitter());
        Tensor Logits(Tensor audio) => network.Forward(audio.to(stage.Device), [(0, 1)], maxDelay).squeeze(1);
        IEnumerable<(Tensor Audio, Tensor Lags)> HeldOut() =>
            Enumerable.Range(0, HeldOutBatches).Select(seed => MakeBatch(check, maxDelay, Draws.Seeded(seed)));
        stage.Train(
            network,
            Schedule,
            FormattableString.Invariant($"{Config}, batches of {BatchSize}, {examples.Count} examples {Data.Describe()}"),
            random => MakeBatch(source, maxDelay, random),
            batch => nn.functional.cross_entropy(Logits(batch.Audio), batch.Lags.to(stage.Device)),
            () => Stage.Mean(HeldOut(), batch =>
            {
                Tensor logits = Logits(batch.Audio).cpu(), hits = (logits.argmax(1) - batch.Lags).abs().le(KeptScalars.One);
                double loss = nn.functional.cross_entropy(logits, batch.Lags).item<float>();
                return [("loss", loss), ("hit_rate", (double)hits.sum().item<long>() / BatchSize)];
            }));
        return network.cpu();
    }

    /// <returns>[B, 2, N], and the true lags counted from -τ, [B].</returns>
    private (Tensor Audio, Tensor Lags) MakeBatch(ExampleSource source, int maxDelay, Random random)
    {
        Tensor audio = empty(BatchSize, 2, Frame.Length);
        long[] lags = new long[BatchSize];
        foreach ((int item, Example example) in source.Draw(BatchSize, random).Index())
        {
            Point3[] microphones = example.Clip.Microphones;
            int count = microphones.Length, first = random.Next(count), second = (first + random.Next(1, count)) % count;
            example.Cut(1 + first, audio.Floats().Slice(2 * item * Frame.Length, Frame.Length));
            example.Cut(1 + second, audio.Floats().Slice(((2 * item) + 1) * Frame.Length, Frame.Length));
            double metres = example.Source.DistanceTo(microphones[first]) - example.Source.DistanceTo(microphones[second]);
            lags[item] = maxDelay + (long)Math.Round(metres * Acoustics.SampleRate / Acoustics.DefaultSpeedOfSound);
        }

        return (audio, tensor(lags));
    }
}
