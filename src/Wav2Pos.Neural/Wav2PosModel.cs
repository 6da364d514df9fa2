using Wav2Pos.Delays;
using Wav2Pos.Models;
using Wav2Pos.Neural.Baselines;
using Wav2Pos.Neural.Delays;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Neural.Site;

namespace Wav2Pos.Neural;

/// <summary>
/// Trained networks, embedded or from files. Each is checked at once. Those that need libtorch load it on meeting audio.
/// </summary>
public static class Wav2PosModel
{
    /// <summary>The embedded model for any room and any array.</summary>
    public static LocationMethod General() => LocationMethod.General();

    /// <summary>A model that finds positions.</summary>
    /// <param name="nameOrPath">
    /// "general", a site model of LuViRA's array ("luvira" or "luvira-paper"), or a file from training or import.
    /// </param>
    /// <param name="delays">Delay scores to use in place of the model's own.</param>
    /// <exception cref="InputException">The file is missing, damaged, of another kind, or from a newer version.</exception>
    public static LocationMethod Load(string nameOrPath, DelayModel? delays = null)
    {
        ModelFile file = ModelFiles.Open(nameOrPath, [GeneralArchitecture.Kind, SiteNetwork.Kind, .. BaselineNetwork.Kinds]);
        return file.Kind == SiteNetwork.Kind ? SiteMethod.From(file, delays)
            : file.Kind == GeneralArchitecture.Kind ? LocationMethod.Of(GeneralModel.From(file), delays)
            : new BaselineMethod(file, delays);
    }

    /// <summary>A model that scores delays, for any method.</summary>
    /// <param name="nameOrPath">
    /// "gcc-phat", "onset", an NGCC-PHAT file, a general model's file for its onset network, or a site model such as
    /// "luvira-paper" for its NGCC-PHAT.
    /// </param>
    /// <exception cref="InputException">The file is missing, damaged, of another kind, or from a newer version.</exception>
    public static DelayModel LoadDelays(string nameOrPath) => DelayModels.Load(nameOrPath);
}
