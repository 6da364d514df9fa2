namespace Wav2Pos.Models;

/// <summary>The weights of a general model: the onset network's, and those of wav2pos.</summary>
internal sealed record GeneralModel(GeneralArchitecture Architecture, NamedWeights Onset, NamedWeights Wav2Pos)
{
    /// <summary>What the embedded model is called.</summary>
    public const string EmbeddedName = "general";

    public static GeneralModel From(ModelFile file)
    {
        var weights = new NamedWeights(file);
        return new(file.ReadArchitecture(GeneralJson.Default.GeneralArchitecture), weights["onset"], weights["wav2pos"]);
    }

    /// <summary>The embedded model, or that of a file.</summary>
    public static GeneralModel Load(string? path) =>
        From(ModelFile.Open(path ?? EmbeddedName, typeof(GeneralModel).Assembly, GeneralArchitecture.Kind));
}
