using Wav2Pos.Kernels;
using Wav2Pos.Models;

namespace Wav2Pos.General;

/// <summary>Kernels from the tensors of libtorch's layers.</summary>
internal static class Layers
{
    public static LinearKernel Linear(this NamedWeights layer, int inputs, int outputs, bool hasBias = true) =>
        new(layer.Read("weight", outputs, inputs), outputs, hasBias ? layer.Read("bias", outputs) : default);

    public static LayerNormKernel LayerNorm(this NamedWeights layer, int width) =>
        new(layer.Read("weight", width), layer.Read("bias", width));

    /// <summary>A learnt vector, as a matrix of one row.</summary>
    public static Matrix Token(this NamedWeights part, string name, int width)
    {
        var token = new Matrix(1, width);
        part.Read(name, width).CopyTo(token[0]);
        return token;
    }
}
