using TorchSharp.Modules;
using Wav2Pos.Models;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>The paper's "Time delay feature module", equation 6: q pools φ(R_ij, y_i, y_j) over the pairs with audio.</summary>
internal sealed class TimeDelayModule : Network
{
    private const int WideHidden = 512, ExamplesAtOnce = 16;

    private readonly PairPooling pooling;
    private readonly bool isWideMean;

    // φ's first layer, split by input, so that each y is projected once per row and not once per pair.
    private readonly Linear firstRow, secondRow, delay;
    private readonly BatchNorm? norm;
    private readonly Linear? pairOutput;
    private readonly Linear pooledOutput;

    public TimeDelayModule(Wav2PosConfig config)
        : base(nameof(TimeDelayModule))
    {
        pooling = config.PairPooling;
        firstRow = nn.Linear(config.Width, config.PairHidden);
        secondRow = nn.Linear(config.Width, config.PairHidden, hasBias: false);
        delay = nn.Linear(config.DelayFeatureLength, config.PairHidden, hasBias: false);
        norm = config.Norm == MlpNorm.Batch ? new BatchNorm(config.PairHidden) : null;
        isWideMean = pooling == PairPooling.Mean && norm is null && config.PairHidden >= WideHidden;

        // A mean commutes with φ's last layer, which the layer after the pooling then absorbs.
        pairOutput = pooling == PairPooling.Mean ? null : nn.Linear(config.PairHidden, config.PairOutput);
        int pooled = pairOutput is null ? config.PairHidden : (pooling == PairPooling.Max ? 1 : 2) * config.PairOutput;
        pooledOutput = nn.Linear(pooled, config.DelayWidth ?? config.Width);
        RegisterComponents();
    }

    /// <param name="coordinates">The decoder's coordinate outputs y, [B, 1 + M, d].</param>
    /// <param name="delays">R_ij, [B, P, DelayFeatureLength].</param>
    /// <param name="pairs">The P pairs of rows.</param>
    /// <param name="audio">The rows that have audio.</param>
    /// <returns>q, [B, d].</returns>
    public Tensor Forward(Tensor coordinates, Tensor delays, (int First, int Second)[] pairs, RowMask audio)
    {
        using var scope = NewDisposeScope();
        (long[] heard, long[] firsts, long[] seconds, Ragged sets) = PairsWithAudio(pairs, audio);
        Tensor y = coordinates.flatten(0, 1), features = delays.flatten(0, 1);
        features = heard.Length == features.size(0) ? features : features.Take(heard);

        if (training && isWideMean)
        {
            Tensor means = QuickMeans(cat([y.Take(firsts), y.Take(seconds), features], 1), sets);
            return pooledOutput.forward(means).MoveToOuterDisposeScope();
        }

        Tensor hidden = firstRow.forward(y).Take(firsts).AddInPlace(secondRow.forward(y).Take(seconds))
            .addmm_(features, delay.weight.t()); // [pairs with audio, PairHidden]
        hidden = (norm?.forward(hidden) ?? hidden).gelu();
        Tensor perPair = sets.Pad(pairOutput?.forward(hidden) ?? hidden); // [B, P, PairOutput]
        Tensor pooled = pooling switch
        {
            PairPooling.Max => perPair.amax(1),
            PairPooling.Mean => sets.Mean(perPair),
            _ => cat([sets.Mean(perPair), perPair.amax(1)], 1),
        };
        return pooledOutput.forward(pooled).MoveToOuterDisposeScope();
    }

    /// <summary>
    /// A wide φ is nearly all of a training's work, and memory sets its pace. So it takes one product in bfloat16, on a few
    /// examples at a time: [pairs with audio, 2d + DelayFeatureLength] → [B, PairHidden].
    /// </summary>
    private Tensor QuickMeans(Tensor inputs, Ragged sets)
    {
        ScalarType quick = Precision.Quickest(inputs);
        Tensor weights = cat([firstRow.weight, secondRow.weight, delay.weight, firstRow.bias!.unsqueeze(1)], 1).to(quick);
        Tensor withOnes = nn.functional.pad(inputs, (0, 1), value: 1).to(quick);
        return cat([.. sets.Runs(withOnes, ExamplesAtOnce).Select(run =>
            nn.functional.linear(run, weights).gelu().sum(1).to(inputs.dtype) / KeptScalars.Kept(run.size(1)))]);
    }

    /// <summary>Places among the batch's B P pairs, and those of their two rows among its B (1 + M).</summary>
    private static (long[] Heard, long[] Firsts, long[] Seconds, Ragged Sets) PairsWithAudio(
        (int First, int Second)[] pairs, RowMask audio)
    {
        int most = audio.Examples * pairs.Length, total = 0;
        long[] heard = new long[most], firsts = new long[most], seconds = new long[most];
        int[] counts = new int[audio.Examples];
        for (int example = 0; example < counts.Length; example++)
        {
            for (int pair = 0; pair < pairs.Length; pair++)
            {
                (int first, int second) = pairs[pair];
                if (audio[example, first] && audio[example, second])
                {
                    heard[total] = (example * pairs.Length) + pair;
                    firsts[total] = (example * audio.Rows) + first;
                    seconds[total++] = (example * audio.Rows) + second;
                    counts[example]++;
                }
            }

            if (counts[example] == 0)
            {
                throw new ArgumentException($"No pair of rows has audio in example {example}.");
            }
        }

        Array.Resize(ref heard, total);
        Array.Resize(ref firsts, total);
        Array.Resize(ref seconds, total);
        return (heard, firsts, seconds, new Ragged(counts));
    }
}
