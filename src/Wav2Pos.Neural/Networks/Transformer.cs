using TorchSharp.Modules;
using Wav2Pos.Models;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>Pre-norm transformer blocks and a last layer norm. It knows no order, so it treats its tokens as a set.</summary>
internal sealed class Transformer : Network
{
    private readonly ModuleList<Block> blocks;
    private readonly LayerNorm norm;

    public Transformer(Wav2PosConfig config, int depth)
        : base(nameof(Transformer))
    {
        blocks = nn.ModuleList([.. Enumerable.Range(0, depth).Select(_ => new Block(config))]);
        norm = nn.LayerNorm(config.Width);
        RegisterComponents();
    }

    /// <param name="tokens">[B, T, d].</param>
    /// <param name="attendTo">[B, 1, 1, T], false at padding; or null.</param>
    /// <param name="outputs">How many of the first tokens to return. The last block does no work for the others.</param>
    public Tensor Forward(Tensor tokens, Tensor? attendTo = null, long? outputs = null)
    {
        for (int index = 0; index < blocks.Count; index++)
        {
            tokens = blocks[index].Forward(tokens, attendTo, index == blocks.Count - 1 ? outputs : null);
        }

        return norm.forward(First(outputs, tokens, axis: 1));
    }

    /// <summary>Makes every block pass its tokens on unchanged.</summary>
    public void StartAsIdentity()
    {
        foreach (Block block in blocks)
        {
            block.StartAsIdentity();
        }
    }

    private static Tensor First(long? count, Tensor tokens, int axis) =>
        count is null ? tokens : tokens.narrow(axis, 0, count.Value);

    private sealed class Block : Network
    {
        private readonly int heads;
        private readonly LayerNorm attentionNorm, mlpNorm;
        private readonly Linear queryKeyValue, attentionOutput, mlpHidden, mlpOutput;

        public Block(Wav2PosConfig config)
            : base(nameof(Block))
        {
            int width = config.Width;
            heads = config.Heads;
            attentionNorm = nn.LayerNorm(width);
            queryKeyValue = nn.Linear(width, 3 * width);
            attentionOutput = nn.Linear(width, width);
            mlpNorm = nn.LayerNorm(width);
            mlpHidden = nn.Linear(width, (long)config.MlpRatio * width);
            mlpOutput = nn.Linear((long)config.MlpRatio * width, width);
            RegisterComponents();
        }

        public void StartAsIdentity()
        {
            foreach (Parameter weights in attentionOutput.parameters().Concat(mlpOutput.parameters()))
            {
                weights.zero_();
            }
        }

        public Tensor Forward(Tensor x, Tensor? attendTo, long? outputs)
        {
            using var scope = NewDisposeScope();
            Tensor[] qkv = queryKeyValue.forward(attentionNorm.forward(x))
                .unflatten(2, 3, heads, -1).permute(2, 0, 3, 1, 4).unbind(); // 3 x [B, heads, T, d / heads]
            Tensor attended = nn.functional
                .scaled_dot_product_attention(First(outputs, qkv[0], axis: 2), qkv[1], qkv[2], attendTo)
                .transpose(1, 2).flatten(2); // [B, T, d]
            x = attentionOutput.forward(attended).Plus(First(outputs, x, axis: 1));
            return mlpOutput.forward(mlpHidden.forward(mlpNorm.forward(x)).gelu()).Plus(x).MoveToOuterDisposeScope();
        }
    }
}
