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
    private readonly BatchNorm? norm, pooledNorm;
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

        // Much of q is the same for every frame, and would swamp a layer norm in the heads.
        pooledNorm = config.Norm == MlpNorm.BatchThenLayer ? new BatchNorm(config.DelayWidth ?? config.Width) : null;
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
        Tensor pooled = training && isWideMean
            ? QuickMeans(cat([y.Take(firsts), y.Take(seconds), features], 1), sets)
            : Pool(firstRow.forward(y).Take(firsts).AddInPlace(secondRow.forward(y).Take(seconds)), features, sets);
        Tensor q = pooledOutput.forward(pooled);
        return (pooledNorm?.forward(q) ?? q).MoveToOuterDisposeScope();
    }

    /// <summary>
    /// The two tokens then switch a unit on for a few pairs in a hundred. A unit that all pairs share adds up lags that mean
    /// different places, and takes long to unlearn that.
    /// </summary>
    public void StartSelective()
    {
        // A unit's input from each token has the first deviation, and the threshold is about two deviations of their sum.
        const double TokenDeviation = 1.5, Threshold = 4, DelayDeviation = 0.15;
        firstRow.weight.normal_(0, TokenDeviation / Math.Sqrt(firstRow.weight.size(1)));
        secondRow.weight.normal_(0, TokenDeviation / Math.Sqrt(secondRow.weight.size(1)));
        firstRow.bias!.fill_(KeptScalars.Kept(-Threshold));
        delay.weight.normal_(0, DelayDeviation);
    }

    /// <summary>The rest of φ, from what the two rows give its first layer, and the pooling.</summary>
    private Tensor Pool(Tensor fromRows, Tensor features, Ragged sets)
    {
        Tensor hidden = fromRows.addmm_(features, delay.weight.t()); // [pairs with audio, PairHidden]
        hidden = (norm?.forward(hidden) ?? hidden).gelu();
        Tensor perPair = sets.Pad(pairOutput?.forward(hidden) ?? hidden); // [B, P, PairOutput]
        return pooling switch
        {
            PairPooling.Max => perPair.amax(1),
            PairPooling.Mean => sets.Mean(perPair),
            _ => cat([sets.Mean(perPair), perPair.amax(1)], 1),
        };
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
