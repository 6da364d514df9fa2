using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;
using Wav2Pos.Kernels;
using Wav2Pos.Models;

namespace Wav2Pos.General;

/// <summary>A transformer of one pre-norm block and a last layer norm, for inference. One instance per thread.</summary>
internal sealed unsafe class TransformerKernel
{
    private readonly int tokenCount, width, headWidth;
    private readonly LayerNormKernel attentionNorm, mlpNorm, lastNorm;
    private readonly LinearKernel queryKeyValue, attentionOutput, mlpHidden, mlpOutput;
    private readonly Matrix normed, projected, keys, attention, attended, hidden;
    private readonly int[] alongHead, alongTokens;

    public TransformerKernel(NamedWeights weights, Wav2PosConfig config, int tokenCount)
    {
        (this.tokenCount, width, headWidth) = (tokenCount, config.Width, config.Width / config.Heads);
        NamedWeights block = weights["blocks.0"];
        int mlpWidth = config.MlpRatio * width;
        attentionNorm = block["attentionNorm"].LayerNorm(width);
        queryKeyValue = block["queryKeyValue"].Linear(width, 3 * width);
        attentionOutput = block["attentionOutput"].Linear(width, width);
        mlpNorm = block["mlpNorm"].LayerNorm(width);
        mlpHidden = block["mlpHidden"].Linear(width, mlpWidth);
        mlpOutput = block["mlpOutput"].Linear(mlpWidth, width);
        lastNorm = weights["norm"].LayerNorm(width);

        (normed, attended, hidden) = (new(tokenCount, width), new(tokenCount, width), new(tokenCount, mlpWidth));
        (projected, keys, attention) = (new(tokenCount, 3 * width), new(width, tokenCount), new(tokenCount, tokenCount));
        (alongHead, alongTokens) = (MatrixProduct.Adjacent(headWidth), MatrixProduct.Adjacent(tokenCount));
    }

    /// <summary>Transforms [token, width] in place. Only so many of the first tokens are worked out.</summary>
    public void Run(Matrix tokens, int outputs)
    {
        attentionNorm.Run(tokenCount, tokens, normed);
        queryKeyValue.Run(tokenCount, normed, projected);
        Attend(outputs);
        attentionOutput.Run(outputs, attended, normed);
        tokens.Add(0, outputs, normed);

        mlpNorm.Run(outputs, tokens, normed);
        mlpHidden.Run(outputs, normed, hidden);
        hidden.Gelu(outputs);
        mlpOutput.Run(outputs, hidden, normed);
        tokens.Add(0, outputs, normed);
        lastNorm.Run(outputs, tokens, tokens);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Attend(int queries)
    {
        float scale = 1 / MathF.Sqrt(headWidth);
        Rows byToken = projected.From(0, width), byFeature = keys;
        for (int token = 0; token < tokenCount; token++)
        {
            for (int feature = 0; feature < width; feature++)
            {
                byFeature[feature][token] = byToken[token][feature] * scale;
            }
        }

        for (int head = 0; head < width; head += headWidth)
        {
            Rows query = projected.From(0, head), value = projected.From(0, (2 * width) + head);
            MatrixProduct.Run(queries, attention.Columns, query, alongHead, keys.From(head), default, attention);
            SoftMax(queries);
            MatrixProduct.Run(queries, headWidth, attention, alongTokens, value, default, attended.From(0, head));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SoftMax(int queries)
    {
        Rows rows = attention;
        for (int query = 0; query < queries; query++)
        {
            float* start = rows[query], end = start + tokenCount;
            for (float* padding = end; padding < rows[query + 1]; padding++)
            {
                *padding = float.MinValue;
            }

            Vector<float> most = Vector.Load(start), sum = default;
            for (float* x = start; x < end; x += Vector<float>.Count)
            {
                most = Vector.MaxNative(most, Vector.Load(x));
            }

            most = new Vector<float>(FastMath.Max(most));
            for (float* x = start; x < end; x += Vector<float>.Count)
            {
                Vector<float> weight = FastMath.Exp(Vector.Load(x) - most);
                weight.Store(x);
                sum += weight;
            }

            float share = 1 / Vector.Sum(sum);
            for (float* x = start; x < end; x += Vector<float>.Count)
            {
                (Vector.Load(x) * share).Store(x);
            }
        }
    }
}
