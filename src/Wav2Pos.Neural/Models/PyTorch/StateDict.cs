using System.IO.Compression;
using System.IO.Hashing;
using Wav2Pos.Models;

namespace Wav2Pos.Neural.Models.PyTorch;

/// <summary>Reads the named tensors of a file from torch.save: a zip archive of one pickle and the tensors' storages.</summary>
internal sealed class StateDict
{
    private const string PickleName = "data.pkl";
    private const int MaxPickleBytes = 4 << 20;

    private readonly ZipArchive archive;
    private readonly Dictionary<string, byte[]> entries = [];

    // Compression and overlapping views let a small file claim any size. Real weights take theirs twice: read, then copied.
    private long bytesAllowed;

    private StateDict(ZipArchive archive, long fileBytes) =>
        (this.archive, bytesAllowed) = (archive, Math.Min((4 * fileBytes) + MaxPickleBytes, SafeTensors.MaxFileBytes));

    /// <exception cref="InvalidDataException">The message is a clause that says what is wrong.</exception>
    public static Dictionary<string, StoredTensor> Read(Stream stream)
    {
        using ZipArchive archive = OpenArchive(stream);
        return new StateDict(archive, stream.Length).ReadTensors();
    }

    private static ZipArchive OpenArchive(Stream stream)
    {
        try
        {
            return new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        }
        catch (InvalidDataException cause)
        {
            throw new InvalidDataException("it is not a whole zip archive, as PyTorch writes since version 1.6", cause);
        }
    }

    /// <summary>
    /// A training script may have saved the weights beside other things, or from inside a data-parallel wrapper.
    /// </summary>
    private static IEnumerable<(string Name, PickledTensor Tensor)> FindTensors(object? saved)
    {
        var named = saved as Dictionary<string, object?> ?? [];
        object? nested = named.GetValueOrDefault("state_dict") ?? named.GetValueOrDefault("model_state_dict")
            ?? named.GetValueOrDefault("model");
        named = nested as Dictionary<string, object?> ?? named;
        if (named.Count == 0 || named.Values.Any(value => value is not PickledTensor))
        {
            throw new InvalidDataException("it holds something other than named tensors");
        }

        int wrapper = named.Keys.All(name => name.StartsWith("module.", StringComparison.Ordinal)) ? "module.".Length : 0;
        return named.Select(entry => (entry.Key[wrapper..], (PickledTensor)entry.Value!));
    }

    private Dictionary<string, StoredTensor> ReadTensors()
    {
        ZipArchiveEntry pickle = archive.Entries.FirstOrDefault(part => part is { Name: PickleName, Length: <= MaxPickleBytes })
            ?? throw new InvalidDataException($"it holds no {PickleName} of up to 4 MB");
        string folder = pickle.FullName[..^PickleName.Length];
        if (archive.GetEntry($"{folder}byteorder") is not null && !Entry($"{folder}byteorder").AsSpan().SequenceEqual("little"u8))
        {
            throw new InvalidDataException("it was saved on a big-endian machine");
        }

        return FindTensors(new Unpickler(Entry(pickle.FullName)).Read())
            .ToDictionary(named => named.Name, named => Gather(named.Tensor, Entry($"{folder}data/{named.Tensor.Storage}")));
    }

    private byte[] Entry(string name)
    {
        if (entries.TryGetValue(name, out byte[]? bytes))
        {
            return bytes;
        }

        ZipArchiveEntry entry = archive.GetEntry(name)
            ?? throw new InvalidDataException($"it lacks the part {Printable.Quote(name)}");
        bytes = Allocate(entry.Length);
        using Stream content = entry.Open();
        bool whole = content.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) == bytes.Length;
        return whole && Crc32.HashToUInt32(bytes) == entry.Crc32
            ? entries[name] = bytes
            : throw new InvalidDataException($"its part {Printable.Quote(name)} does not match its checksum");
    }

    private StoredTensor Gather(PickledTensor view, byte[] storage)
    {
        int size = StoredTensor.ElementBytes(view.Type);
        byte[] bytes = Allocate(view.Shape.Aggregate((double)size, (product, length) => product * length));
        double last = view.Offset + view.Shape.Zip(view.Strides, (length, stride) => (length - 1.0) * stride).Sum();
        if (view.Shape.Length != view.Strides.Length || view.Offset < 0 || (last + 1) * size > storage.Length)
        {
            throw new InvalidDataException("a tensor reaches past its storage");
        }

        for (int element = 0; element < bytes.Length / size; element++)
        {
            long source = view.Offset, rest = element;
            for (int axis = view.Shape.Length - 1; axis >= 0; axis--)
            {
                (rest, long index) = Math.DivRem(rest, view.Shape[axis]);
                source += index * view.Strides[axis];
            }

            storage.AsSpan((int)source * size, size).CopyTo(bytes.AsSpan(element * size));
        }

        return new StoredTensor(view.Type, view.Shape, bytes);
    }

    private byte[] Allocate(double count)
    {
        bytesAllowed -= count >= 0 && count <= bytesAllowed
            ? (long)count
            : throw new InvalidDataException("it claims far more than it holds");
        return new byte[(int)count];
    }
}
