using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Wav2Pos.Models;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Runtime;

/// <summary>Moves named tensors between libtorch and model files.</summary>
internal static class Weights
{
    extension(StoredTensor stored)
    {
        public static StoredTensor From(Tensor tensor)
        {
            using var scope = NewDisposeScope();
            return new StoredTensor(TypeOf(tensor), tensor.shape, tensor.detach().cpu().contiguous().bytes.ToArray());
        }

        public bool Fits(Tensor tensor) => stored.Type == TypeOf(tensor) && stored.Shape.AsSpan().SequenceEqual(tensor.shape);

        public Tensor ToTensor()
        {
            Tensor tensor = empty(stored.Shape, stored.Type == StoredTensor.Float32 ? ScalarType.Float32 : ScalarType.Int64);
            if (!stored.Bytes.IsEmpty)
            {
                stored.Bytes.Span.CopyTo(tensor.bytes);
            }

            return tensor;
        }
    }

    extension(ModelFile file)
    {
        public static ModelFile Of<T>(string kind, T architecture, JsonTypeInfo<T> json, nn.Module module) =>
            new(kind, JsonSerializer.Serialize(architecture, json), Weights.Of(module));

        /// <summary>Creates the network that the file describes and fills it. It is returned in evaluation mode.</summary>
        public TNetwork Build<TArchitecture, TNetwork>(JsonTypeInfo<TArchitecture> json, Func<TArchitecture, TNetwork> create)
            where TNetwork : nn.Module
        {
            TNetwork network = create(file.ReadArchitecture(json));
            file.CopyTo(network);
            network.eval();
            return network;
        }

        /// <summary>Fills a module that has exactly these tensors.</summary>
        public void CopyTo(nn.Module module) => file.CopyTo(module.state_dict());

        public void CopyTo(IReadOnlyDictionary<string, Tensor> targets)
        {
            try
            {
                Copy(file.Tensors, targets);
            }
            catch (InvalidDataException cause)
            {
                throw file.Damaged(cause.Message, cause);
            }
        }
    }

    /// <summary>A copy of the module's parameters and buffers.</summary>
    public static Dictionary<string, StoredTensor> Of(nn.Module module) => Of(module.state_dict());

    public static Dictionary<string, StoredTensor> Of(IReadOnlyDictionary<string, Tensor> tensors) =>
        tensors.ToDictionary(entry => entry.Key, entry => StoredTensor.From(entry.Value));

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

    private static string TypeOf(Tensor tensor) => tensor.dtype switch
    {
        ScalarType.Float32 => StoredTensor.Float32,
        ScalarType.Int64 => StoredTensor.Int64,
        _ => throw new NotSupportedException($"Model files cannot hold {tensor.dtype}."),
    };
}
