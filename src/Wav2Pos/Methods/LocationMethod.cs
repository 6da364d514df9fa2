using Wav2Pos.Delays;
using Wav2Pos.Delays.Onsets;
using Wav2Pos.General;
using Wav2Pos.Geometry;
using Wav2Pos.Methods;
using Wav2Pos.Models;
using Wav2Pos.Search;

namespace Wav2Pos;

/// <summary>A way to find the source in a frame. Site models and learned baselines come from Wav2Pos.Neural.</summary>
public abstract class LocationMethod
{
    private protected LocationMethod()
    {
    }

    /// <summary>The delay scores that the method leaves in each frame, or null if it leaves none.</summary>
    internal abstract DelayModel? Delays { get; }

    /// <summary>The default, for any room and array: the onset network, the search, and wav2pos on each proposal.</summary>
    /// <param name="modelPath">A general model from training. If null, the embedded one.</param>
    /// <param name="delays">Delay scores to use in place of the model's own.</param>
    /// <exception cref="InputException">The file is missing, damaged, of another kind, or from a newer version.</exception>
    public static LocationMethod General(string? modelPath = null, DelayModel? delays = null) =>
        Of(GeneralModel.Load(modelPath), delays);

    /// <summary>Steered response power: the place where the pairs' delay scores add up highest.</summary>
    /// <param name="delays">The scores to add up. If null, GCC-PHAT, which makes the method SRP-PHAT.</param>
    public static LocationMethod SrpPhat(DelayModel? delays = null) =>
        new SteeredResponse(delays ?? DelayModel.GccPhat, (rig, sources) => new Agreement(rig, sources));

    /// <summary>Multilateration: the position that most pairs' delay peaks agree on, found by RANSAC.</summary>
    /// <param name="delays">
    /// If null, the paper's Multilat: four peaks per pair from GCC-PHAT of 2048 samples. A trained model offers only its
    /// highest peak, which with NGCC-PHAT is the paper's Multilat*.
    /// </param>
    public static LocationMethod Multilat(DelayModel? delays = null) =>
        new MultilatMethod(delays ?? new FrameOnlyGccPhat(), peaksPerPair: delays is null or GccPhatModel ? 4 : 1);

    /// <summary>A method of your own.</summary>
    /// <param name="create">Called once on each thread that works on a recording, so an estimator may keep buffers.</param>
    public static LocationMethod From(Func<IPositionEstimator> create) => new CustomMethod(create);

    internal static LocationMethod Of(GeneralModel model, DelayModel? delays)
    {
        // Building the kernel reads every tensor, so that a damaged file is refused before any audio is.
        _ = new Wav2PosKernel(model.Wav2Pos, rowCount: 2, pairs: []);
        return new SteeredResponse(delays ?? OnsetModel.Of(model), (rig, sources) => new ProposalJudge(model, rig, sources));
    }

    /// <summary>Called once for each recording, before any audio is read. A method may refuse here, or warn.</summary>
    internal virtual Rig CreateRig(MicrophoneArray microphones, LocatorOptions options, bool hasSourceAudio = false) =>
        new(microphones, options, hasSourceAudio);

    /// <summary>Called once on each thread that works on a recording.</summary>
    internal abstract IFrameEstimator CreateEstimator(Rig rig, LocatorOptions options);
}
