using static TorchSharp.torch;

namespace Wav2Pos.Neural.Models;

/// <summary>Moves named tensors between a module and a file.</summary>
internal static class Weights
{
    /// <summary>A copy of the module's parameters and buffers.</summary>
    public static Dictionary<string, StoredTensor> Of(nn.Module module) => Of(module.state_dict());

    public static Dictionary<string, StoredTensor> Of(IReadOnlyDictionary<string, Tensor> tensors) =>
        tensors.ToDictionary(entry => entry.Key, entry => StoredTensor.From(entry.Value));

    /// <summary>Why no network should be allocated for these tensors, as a clause; or null.</summary>
    public static string? FindFault(IArchitecture architecture, IReadOnlyDictionary<string, StoredTensor> tensors)
    {
        long held = tensors.Values.Sum(tensor => (long)tensor.Floats.Length);
        return architecture.FindFault()
            ?? (architecture.CountLargeWeights() > held ? "its architecture is larger than its tensors" : null);
    }

    /// <summary>Overwrites every target, or none unless names, types and shapes all match.</summary>
    /// <exception cref="InvalidDataException">The message is a clause that names the first mismatch.</exception>
    public static void Copy(IReadOnlyDictionary<string, StoredTensor> stored, IReadOnlyDictionary<string, Tensor> targets)
    {
        foreach ((string name, Tensor target) in targets)
        {
            if (!stored.TryGetValue(name, out StoredTensor? tensor) || !tensor.Fits(target))
            {
                throw new InvalidDataException($"it lacks a tensor '{name}' of shape [{string.Join(", ", target.shape)}]");
            }
        }

        if (stored.Keys.FirstOrDefault(name => !targets.ContainsKey(name)) is { } extra)
        {
            throw new InvalidDataException($"the network has no place for its tensor {Printable.Quote(extra)}");
        }

        using var withoutGradients = no_grad();
        foreach ((string name, Tensor target) in targets)
        {
            using Tensor source = stored[name].ToTensor();
            target.copy_(source);
        }
    }
}
