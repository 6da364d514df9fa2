using Wav2Pos.Dsp;
using Wav2Pos.Kernels;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks.Kernels;

/// <summary>
/// A 1D convolution for inference, in the frequency domain of tiles of 32 steps. With 128 channels and 7 to 11 taps that is a
/// third of the direct work. Threads may share it.
/// </summary>
/// <remarks>
/// A complex product takes three real ones (Gauss). So a tile becomes 47 terms, each term is multiplied by a matrix of its own
/// from channels to channels, and the products are mixed back into steps. All three stages are matrix products.
/// </remarks>
internal sealed unsafe class TiledConvolution
{
    /// <summary>It reads and writes up to this many steps past the end.</summary>
    public const int Tile = 32;

    private const int Terms = 2 + (3 * ((Tile / 2) - 1)), PaddedTerms = Terms + 1, TilesAtOnce = 32;
    private const int Columns = MatrixProduct.TileColumns;

    private readonly int inputs, outputs;
    private readonly int[] offsets;
    private readonly AlignedFloats toTerms = new(PaddedTerms * Tile), toSteps = new(Tile * Terms), bias;

    /// <summary>[term, block of outputs, input, output of the block].</summary>
    private readonly AlignedFloats mixers;

    /// <param name="weights">[output, input, tap], with as many outputs as inputs.</param>
    /// <param name="bias">[output].</param>
    public TiledConvolution(Tensor weights, Tensor bias)
    {
        (inputs, outputs, Taps) = ((int)weights.size(1), MatrixProduct.PadColumns((int)weights.size(0)), (int)weights.size(2));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Taps, Tile);
        offsets = MatrixProduct.Adjacent(Math.Max(inputs, Terms));
        using var scope = NewDisposeScope();
        Tensor fromTaps = empty(Terms, Tile);
        for (int term = 0; term < Terms; term++)
        {
            for (int n = 0, place = term * Tile; n < Tile; n++, place++)
            {
                (toTerms.Span[place], fromTaps.Floats()[place], toSteps.Span[(n * Terms) + term]) = Factors(term, n);
            }
        }

        Tensor blocks = nn.functional.pad(weights, [0, 0, 0, 0, 0, outputs - inputs]).unflatten(0, -1, Columns);
        mixers = AlignedFloats.Of(fromTaps.narrow(1, 0, Taps).matmul(blocks.permute(3, 0, 2, 1).flatten(1)).Floats());
        this.bias = bias.PaddedToTiles();
    }

    public int Taps { get; }

    /// <summary>One thread's room for the terms of some tiles.</summary>
    public static AlignedFloats Scratch(int paddedChannels) => new((1 + PaddedTerms) * TermStride(paddedChannels));

    /// <param name="input">[step, padded channel], from the step under the first tap. All must be finite.</param>
    /// <param name="output">[step, padded channel].</param>
    /// <param name="steps">Of the output.</param>
    /// <param name="scratch">From <see cref="Scratch"/>.</param>
    public void Run(Rows input, Rows output, int steps, AlignedFloats scratch)
    {
        // A term's product takes the place of the term before it, which halves what the cache must hold.
        Rows products = new(scratch.Start, TermStride(outputs)), terms = products.From(1, 0);
        int fresh = Tile - Taps + 1;
        for (int start = 0; start < steps; start += TilesAtOnce * fresh)
        {
            int tiles = Math.Min(TilesAtOnce, (steps - start + fresh - 1) / fresh);
            for (int tile = 0; tile < tiles; tile++)
            {
                MatrixProduct.Run(
                    PaddedTerms, outputs, new(toTerms.Start, Tile), offsets.AsSpan(0, Tile),
                    input.From(start + (tile * fresh), 0), default, terms.From(0, tile * outputs));
            }

            float* mixer = mixers.Start;
            for (int term = 0; term < Terms; term++)
            {
                for (int column = 0; column < outputs; column += Columns, mixer += inputs * Columns)
                {
                    MatrixProduct.Run(
                        MatrixProduct.PadRows(tiles), Columns, new(terms[term], outputs), offsets.AsSpan(0, inputs),
                        new(mixer, Columns), default, new(products[term] + column, outputs));
                }
            }

            for (int tile = 0; tile < tiles; tile++)
            {
                MatrixProduct.Run(
                    MatrixProduct.PadRows(fresh), outputs, new(toSteps.Start, Terms), offsets.AsSpan(0, Terms),
                    products.From(0, tile * outputs), new(bias.Start, 0), output.From(start + (tile * fresh), 0));
            }
        }
    }

    /// <summary>The extra line keeps the terms out of each other's cache sets.</summary>
    private static int TermStride(int paddedChannels) => (TilesAtOnce * paddedChannels) + AlignedFloats.PerLine;

    /// <summary>What step n of a tile and tap n add to a term, and what the term's product adds to step n.</summary>
    private static (float Input, float Tap, float Output) Factors(int term, int n)
    {
        int frequency = term == Terms - 1 ? Tile / 2 : (term + 2) / 3;
        (float sin, float cos) = float.SinCosPi(2f * frequency * n / Tile);
        return term is 0 or Terms - 1 ? (cos, cos, cos / Tile) : (term % 3) switch
        {
            1 => (cos - sin, cos, 2 * (cos - sin) / Tile),
            2 => (cos, sin - cos, -2 * sin / Tile),
            _ => (-sin, cos + sin, -2 * cos / Tile),
        };
    }
}
