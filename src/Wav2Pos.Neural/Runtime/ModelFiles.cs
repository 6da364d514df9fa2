using Wav2Pos.Models;

namespace Wav2Pos.Neural.Runtime;

internal static class ModelFiles
{
    /// <summary>The embedded model of that name, or else the file.</summary>
    public static ModelFile Open(string nameOrPath, params string[] kinds) => ModelFile.Open(
        nameOrPath, (nameOrPath == GeneralModel.EmbeddedName ? typeof(GeneralModel) : typeof(ModelFiles)).Assembly, kinds);
}
