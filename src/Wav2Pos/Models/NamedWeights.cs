namespace Wav2Pos.Models;

/// <summary>The tensors of one part of a network in a model file, whose names are paths with dots.</summary>
internal sealed class NamedWeights(ModelFile file, string prefix = "")
{
    /// <summary>The tensors of a part of this part.</summary>
    public NamedWeights this[string part] => new(file, $"{prefix}{part}.");

    /// <summary>This part alone, under its own names.</summary>
    public ModelFile ToFile() => file with
    {
        Tensors = file.Tensors.Where(entry => entry.Key.StartsWith(prefix, StringComparison.Ordinal))
            .ToDictionary(entry => entry.Key[prefix.Length..], entry => entry.Value),
    };

    /// <summary>A tensor's elements, row by row.</summary>
    /// <exception cref="InputException">The file has no such tensor.</exception>
    public ReadOnlySpan<float> Read(string name, params ReadOnlySpan<long> shape) =>
        file.Tensors.GetValueOrDefault(prefix + name) is { Type: StoredTensor.Float32 } tensor
        && shape.SequenceEqual(tensor.Shape)
            ? tensor.Floats
            : throw file.Damaged($"it lacks a tensor '{prefix}{name}' of shape [{string.Join(", ", shape.ToArray())}]");
}
