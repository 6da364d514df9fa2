using System.Globalization;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Wav2Pos.Files;

namespace Wav2Pos.Models;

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

    /// <summary>The model of that name in an assembly, or else the file.</summary>
    public static ModelFile Open(string nameOrPath, Assembly home, params string[] kinds)
    {
        using Stream? embedded =
            nameOrPath.Length == 0 || Path.HasExtension(nameOrPath) ? null : home.GetManifestResourceStream(nameOrPath);
        return embedded is null ? Load(nameOrPath, kinds) : Load(embedded, $"the embedded model '{nameOrPath}'", kinds);
    }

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

        string? fault = architecture is IArchitecture settings ? FindFault(settings, Tensors) : null;
        return fault is null ? architecture : throw Damaged(fault);
    }

    /// <summary>Why no network should be allocated for these tensors, as a clause; or null.</summary>
    public static string? FindFault(IArchitecture architecture, IReadOnlyDictionary<string, StoredTensor> tensors)
    {
        long held = tensors.Values.Sum(tensor => (long)tensor.Floats.Length);
        return architecture.FindFault()
            ?? (architecture.CountLargeWeights() > held ? "its architecture is larger than its tensors" : null);
    }

    /// <summary>The refusal of this file for a fault, which is a clause.</summary>
    public InputException Damaged(string fault, Exception? cause = null) => Damaged(Name, fault, cause);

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
            string elsewhere = kinds is [GeneralArchitecture.Kind]
                ? " The other kinds need libtorch, which the full build of wav2pos and the package Wav2Pos.Neural have."
                : "";
            throw new InputException($"{name}: it is of the kind {Printable.Quote(kind)}. "
                + $"Give one of the kind '{string.Join("' or '", kinds)}'.{elsewhere}");
        }
    }

    private static InputException Damaged(string name, string fault, Exception? cause = null) => new(
        Path.GetExtension(name) is ".pth" or ".pt"
            ? $"{name}: this looks like a PyTorch file. Turn it into a model file with 'wav2pos import'."
            : $"{name}: damaged, or not a wav2pos model: {fault}. Copy it again, or train it again.",
        cause);
}
