using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Wav2Pos.Files;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Models;

/// <summary>One safetensors file with a network's weights and all that it takes to rebuild it. Opens without libtorch.</summary>
/// <param name="Kind">Which network this is, such as "ngcc-phat".</param>
/// <param name="Architecture">The network's settings, as JSON.</param>
/// <param name="Tensors">Its parameters and buffers, by name.</param>
internal sealed record ModelFile(string Kind, string Architecture, IReadOnlyDictionary<string, StoredTensor> Tensors)
{
    public const int FormatVersion = 1;
    private const string NotePrefix = "note.";

    public Normalisation Normalisation { get; init; } = Normalisation.None;

    /// <summary>The command that trained or imported it.</summary>
    public string Command { get; init; } = "";

    /// <summary>Whatever else this kind of model keeps.</summary>
    public IReadOnlyDictionary<string, string> Notes { get; init; } = new Dictionary<string, string>();

    /// <summary>What messages call the file. Not stored.</summary>
    public string Name { get; init; } = "model";

    public static ModelFile Of<T>(string kind, T architecture, JsonTypeInfo<T> json, nn.Module module) =>
        new(kind, JsonSerializer.Serialize(architecture, json), Weights.Of(module));

    /// <summary>Reads and verifies a file, which must be of one of the given kinds.</summary>
    public static ModelFile Load(string path, params string[] kinds)
    {
        using FileStream stream = Open(path);
        return Load(stream, path, kinds);
    }

    /// <summary>The same from a seekable stream, which messages call <paramref name="name"/>.</summary>
    public static ModelFile Load(Stream stream, string name, params string[] kinds)
    {
        try
        {
            SafeTensors file = SafeTensors.Read(stream, metadata => CheckVersionAndKind(metadata, name, kinds));
            string Entry(string key) => file.Metadata.GetValueOrDefault(key, "");
            if (Entry(Checksum.Key) != Checksum.Of(file))
            {
                throw new InvalidDataException("its content does not match its checksum");
            }

            return new ModelFile(Entry("kind"), Entry("architecture"), file.Tensors)
            {
                Name = name,
                Normalisation = Normalisation.FromJson(Entry("normalisation")),
                Command = Entry("command"),
                Notes = file.Metadata.Keys.Where(key => key.StartsWith(NotePrefix, StringComparison.Ordinal))
                    .ToDictionary(key => key[NotePrefix.Length..], Entry),
            };
        }
        catch (InvalidDataException cause)
        {
            throw Damaged(name, cause.Message, cause);
        }
        catch (Exception cause) when (cause is JsonException or InvalidOperationException or FormatException)
        {
            throw Damaged(name, "its normalisation is not valid", cause);
        }
    }

    /// <summary>Opens a file that can be read in any order, or says why not.</summary>
    public static FileStream Open(string path)
    {
        FileStream stream = InputFile.Open(path);
        if (!stream.CanSeek)
        {
            stream.Dispose();
            throw new InputException($"{path}: a model cannot come through a pipe. Save it as a file first.");
        }

        return stream;
    }

    public void Save(string path) => AtomicFile.Write(path, Write);

    public void Write(Stream stream)
    {
        Dictionary<string, string> metadata = new()
        {
            ["wav2pos_format"] = FormatVersion.ToString(CultureInfo.InvariantCulture),
            ["kind"] = Kind,
            ["architecture"] = Architecture,
            ["normalisation"] = Normalisation.ToJson(),
            ["command"] = Command,
        };
        foreach ((string key, string value) in Notes)
        {
            metadata[NotePrefix + key] = value;
        }

        var file = new SafeTensors(metadata, Tensors);
        metadata[Checksum.Key] = Checksum.Of(file);
        file.Write(stream);
    }

    /// <summary>
    /// Parses the architecture. An <see cref="IArchitecture"/> must also be sound, and no larger than the file.
    /// </summary>
    public T ReadArchitecture<T>(JsonTypeInfo<T> json)
    {
        T architecture;
        try
        {
            architecture = JsonSerializer.Deserialize(Architecture, json) ?? throw new JsonException();
        }
        catch (JsonException cause)
        {
            throw new InputException($"{Name}: this version of wav2pos does not know its architecture. Update wav2pos.", cause);
        }

        string? fault = architecture is IArchitecture settings ? Weights.FindFault(settings, Tensors) : null;
        return fault is null ? architecture : throw Damaged(Name, fault);
    }

    /// <summary>Creates the network that the file describes and fills it. It is returned in evaluation mode.</summary>
    public TNetwork Build<TArchitecture, TNetwork>(JsonTypeInfo<TArchitecture> json, Func<TArchitecture, TNetwork> create)
        where TNetwork : nn.Module
    {
        TNetwork network = create(ReadArchitecture(json));
        CopyTo(network);
        network.eval();
        return network;
    }

    /// <summary>Fills a module that has exactly these tensors.</summary>
    public void CopyTo(nn.Module module) => CopyTo(module.state_dict());

    public void CopyTo(IReadOnlyDictionary<string, Tensor> targets)
    {
        try
        {
            Weights.Copy(Tensors, targets);
        }
        catch (InvalidDataException cause)
        {
            throw Damaged(Name, cause.Message, cause);
        }
    }

    private static void CheckVersionAndKind(IReadOnlyDictionary<string, string> metadata, string name, string[] kinds)
    {
        if (!int.TryParse(metadata.GetValueOrDefault("wav2pos_format"), CultureInfo.InvariantCulture, out int version))
        {
            throw new InvalidDataException("wav2pos did not write it");
        }

        if (version > FormatVersion)
        {
            throw new InputException(
                $"{name}: its format, version {version}, is newer than this wav2pos can read. Update wav2pos.");
        }

        string kind = metadata.GetValueOrDefault("kind", "");
        if (!kinds.Contains(kind))
        {
            throw new InputException(
                $"{name}: it is of the kind {Printable.Quote(kind)}. Give one of the kind '{string.Join("' or '", kinds)}'.");
        }
    }

    private static InputException Damaged(string name, string fault, Exception? cause = null) => new(
        Path.GetExtension(name) is ".pth" or ".pt"
            ? $"{name}: this looks like a PyTorch file. Turn it into a model file with 'wav2pos import'."
            : $"{name}: damaged, or not a wav2pos model: {fault}. Copy it again, or train it again.",
        cause);
}
