using TorchSharp;
using Wav2Pos.Frames;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>Teaches NGCC-PHAT the delays between some microphones of a frame, as a classification of lags.</summary>
internal sealed class NgccTask(NgccTraining recipe, IReadOnlyList<Example> examples, IReadOnlyList<Example> heldOut)
{
    /// <summary>A moving source and a tape measure leave a true delay about this uncertain.</summary>
    private const double TargetWidthSamples = 1;

    /// <summary>Six passes through the backbone then give fifteen pairs.</summary>
    private const int CompactMicrophones = 6;

    private const int HeldOutBatches = 8;
    private const double SamplesPerMetre = Acoustics.SampleRate / Acoustics.DefaultSpeedOfSound;

    private readonly int maxDelay = Examples.MaxDelay([.. examples, .. heldOut]);

    /// <summary>Trains a new network, and leaves it on the CPU.</summary>
    public NgccPhat Train(Stage stage)
    {
        if (maxDelay > SiteConfig.LongestDelay)
        {
            throw new InputException("NGCC-PHAT learns from arrays of up to 20 m across. Check --units, or give a smaller one.");
        }

        var network = new NgccPhat(recipe.Config);
        if (recipe.IsCompact)
        {
            network.StartAsSumOfBands();
        }

        // A walking source leaves its label behind in a longer shift.
        Jitter jitter = recipe.IsCompact ? new Jitter(ShiftSeconds: 0.02) : PaperProtocol.Published.Jitter;
        var source = new ExampleSource(examples, jitter);
        var check = new ExampleSource(heldOut.Count > 0 ? heldOut : examples, new Jitter());
        Tensor Logits(Batch batch)
        {
            Tensor scores = network.Forward(batch.Audio.to(stage.Device), batch.Pairs, maxDelay).flatten(0, 1);
            return scores.Plus(LogPrior().to(stage.Device));
        }

        stage.Train(
            network,
            recipe.Schedule,
            FormattableString.Invariant(
                $"{recipe.Config}, batches of {recipe.BatchSize}, {examples.Count} examples {recipe.Data.Describe()}"),
            random => MakeBatch(source, random),
            batch => CrossEntropy(Logits(batch), batch.Targets.to(stage.Device)),
            () => Stage.Mean(
                Enumerable.Range(0, HeldOutBatches).Select(seed => MakeBatch(check, Draws.Seeded(seed))),
                batch => Measure(Logits(batch).cpu(), batch.Targets)));
        return network.cpu();
    }

    private static Tensor CrossEntropy(Tensor logits, Tensor targets) => -(logits.log_softmax(1) * targets).sum(1).mean();

    /// <summary>The loss, and the share of pairs whose likeliest lag is within a sample of the truth.</summary>
    private static (string, double)[] Measure(Tensor logits, Tensor targets)
    {
        Tensor hits = (logits.argmax(1) - targets.argmax(1)).abs().le(KeptScalars.One);
        return [("loss", CrossEntropy(logits, targets).item<float>()), ("hit_rate", hits.to(float32).mean().item<float>())];
    }

    /// <summary>In samples after it was emitted.</summary>
    private static double ArrivalOf(Example example, int microphone) =>
        example.Source.DistanceTo(example.Clip.Microphones[microphone]) * SamplesPerMetre;

    /// <summary>
    /// Real delays crowd around zero, and a network that is rewarded for knowing that makes a peak there, which pulls every
    /// position to the array's centre. So each row is cut to arrive at a random time up to τ, and the odds that this gives
    /// each delay are added to the logits in training: see <see cref="LogPrior"/>.
    /// </summary>
    private Example WithRandomDelays(Example example, Random random)
    {
        float Lateness(int microphone) => (float)Math.Round(random.Uniform(1, maxDelay - 1) - ArrivalOf(example, microphone));
        return example with { Lateness = [0, .. Enumerable.Range(0, example.Clip.Microphones.Length).Select(Lateness)] };
    }

    /// <summary>[2τ + 1]. The difference of two even draws has a triangular distribution.</summary>
    private Tensor LogPrior() => tensor(Enumerable.Range(-maxDelay, (2 * maxDelay) + 1)
        .Select(lag => recipe.IsCompact ? MathF.Log(maxDelay + 1 - Math.Abs(lag)) : 0).ToArray());

    private Batch MakeBatch(ExampleSource source, Random random)
    {
        Example[] drawn = source.Draw(recipe.BatchSize, random);
        int[] microphones = [.. Enumerable.Range(0, drawn[0].Clip.Microphones.Length)];
        int rows = recipe.IsCompact ? Math.Min(CompactMicrophones, microphones.Length) : 2;
        (int First, int Second)[] pairs = [.. RowPairs.Among(microphones[..rows]).Where(pair => pair.First < pair.Second)];
        int frames = Math.Max(1, recipe.BatchSize / pairs.Length);
        Tensor audio = empty(frames, rows, Frame.Length), targets = empty(frames, pairs.Length, (2 * maxDelay) + 1);
        for (int frame = 0; frame < frames; frame++)
        {
            Example example = recipe.IsCompact ? WithRandomDelays(drawn[frame], random) : drawn[frame];
            random.Shuffle(microphones);
            for (int row = 0; row < rows; row++)
            {
                example.Cut(1 + microphones[row], audio.Rows()[frame, row]);
            }

            double Arrival(int row) => ArrivalOf(example, microphones[row]) + (example.Lateness?[1 + microphones[row]] ?? 0);
            foreach ((int pair, (int first, int second)) in pairs.Index())
            {
                Label(Arrival(first) - Arrival(second), targets.Rows()[frame, pair]);
            }
        }

        return new Batch(audio, pairs, targets.flatten(0, 1));
    }

    /// <summary>The nearest lag alone, as its authors have it, or a bell around the delay.</summary>
    private void Label(double delay, Span<float> target)
    {
        for (int lag = -maxDelay; lag <= maxDelay; lag++)
        {
            double widths = (lag - delay) / TargetWidthSamples;
            double bell = Math.Exp(-0.5 * widths * widths) / (TargetWidthSamples * Math.Sqrt(Math.Tau));
            target[lag + maxDelay] = recipe.IsCompact ? (float)bell : lag == Math.Round(delay) ? 1 : 0;
        }
    }

    /// <param name="Audio">[B, rows, N].</param>
    /// <param name="Pairs">P pairs of those rows.</param>
    /// <param name="Targets">[B P, 2τ + 1]: each sums to 1.</param>
    private sealed record Batch(Tensor Audio, (int First, int Second)[] Pairs, Tensor Targets);
}
