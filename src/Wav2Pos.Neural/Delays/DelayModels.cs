using Wav2Pos.Delays;
using Wav2Pos.Delays.Onsets;
using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;

namespace Wav2Pos.Neural.Delays;

internal static class DelayModels
{
    /// <summary>By name, or from any model file that holds a network for delays.</summary>
    public static DelayModel Load(string nameOrPath)
    {
        if (nameOrPath == "gcc-phat")
        {
            return DelayModel.GccPhat;
        }

        ModelFile file = ModelFiles.Open(
            nameOrPath == "onset" ? GeneralModel.EmbeddedName : nameOrPath,
            GeneralArchitecture.Kind,
            NgccPhat.Kind,
            SiteNetwork.Kind);
        if (file.Kind == GeneralArchitecture.Kind)
        {
            return OnsetModel.Of(GeneralModel.From(file));
        }

        if (file.Kind == SiteNetwork.Kind && file.ReadArchitecture(NetworkJson.Default.SiteConfig).Ngcc is null)
        {
            throw new InputException($"{file.Name} is a site model without an NGCC-PHAT. Give it to --model, not to --delays.");
        }

        var ngcc = new Lazy<NgccPhat>(() => file.Kind == NgccPhat.Kind ? NgccPhat.From(file) : SiteNetwork.From(file).Ngcc!);
        return new NgccModel(() => ngcc.Value);
    }
}
