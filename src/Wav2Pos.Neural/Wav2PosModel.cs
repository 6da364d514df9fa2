using Wav2Pos.Delays;
using Wav2Pos.Neural.Baselines;
using Wav2Pos.Neural.Delays;
using Wav2Pos.Neural.General;
using Wav2Pos.Neural.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Site;

namespace Wav2Pos.Neural;

/// <summary>
/// Trained networks, embedded or from files. Each is checked at once, and loads libtorch only when it first meets audio.
/// </summary>
public static class Wav2PosModel
{
    private const string GeneralName = "general";

    /// <summary>The embedded model for any room and any array.</summary>
    public static LocationMethod General() => Load(GeneralName);

    /// <summary>A model that finds positions.</summary>
    /// <param name="nameOrPath">"general", "luvira" for the site model of that array, or a file from training or import.</param>
    /// <param name="delays">Delay scores to use in place of the model's own.</param>
    /// <exception cref="InputException">The file is missing, damaged, of another kind, or from a newer version.</exception>
    public static LocationMethod Load(string nameOrPath, DelayModel? delays = null)
    {
        ModelFile file = Open(nameOrPath, [GeneralNetwork.Kind, SiteNetwork.Kind, .. BaselineNetwork.Kinds]);
        return file.Kind == SiteNetwork.Kind ? SiteMethod.From(file, delays)
            : file.Kind == GeneralNetwork.Kind ? new GeneralMethod(Defer(file), delays)
            : new BaselineMethod(file, delays);
    }

    /// <summary>A model that scores delays, for any method.</summary>
    /// <param name="nameOrPath">"gcc-phat", "onset", an NGCC-PHAT file, or a general model's file for its onset network.</param>
    /// <exception cref="InputException">The file is missing, damaged, of another kind, or from a newer version.</exception>
    public static DelayModel LoadDelays(string nameOrPath)
    {
        if (nameOrPath == "gcc-phat")
        {
            return DelayModel.GccPhat;
        }

        ModelFile file = Open(nameOrPath == "onset" ? GeneralName : nameOrPath, GeneralNetwork.Kind, NgccPhat.Kind);
        if (file.Kind == NgccPhat.Kind)
        {
            var ngcc = new Lazy<NgccPhat>(() => NgccPhat.From(file));
            return new NgccModel(() => ngcc.Value);
        }

        Lazy<GeneralNetwork> network = Defer(file);
        return new OnsetModel(() => network.Value.Onset);
    }

    /// <summary>The embedded model of that name, or else the file.</summary>
    internal static ModelFile Open(string nameOrPath, params string[] kinds)
    {
        using Stream? embedded =
            nameOrPath.Length > 0 ? typeof(Wav2PosModel).Assembly.GetManifestResourceStream(nameOrPath) : null;
        return embedded is null
            ? ModelFile.Load(nameOrPath, kinds)
            : ModelFile.Load(embedded, $"the embedded model '{nameOrPath}'", kinds);
    }

    private static Lazy<GeneralNetwork> Defer(ModelFile file) => new(() => GeneralNetwork.From(file));
}
