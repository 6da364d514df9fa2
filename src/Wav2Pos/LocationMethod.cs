using Wav2Pos.Calibration;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Multilateration;
using Wav2Pos.Search;

namespace Wav2Pos;

/// <summary>A way to find the source in a frame. Those with a network come from the package Wav2Pos.Neural.</summary>
public abstract class LocationMethod
{
    private protected LocationMethod()
    {
    }

    /// <summary>The delay scores that the method leaves in each frame, or null if it leaves none.</summary>
    internal abstract DelayModel? Delays { get; }

    /// <summary>Whether the track is made with unmeasured microphones left unmeasured, even once they have been placed.</summary>
    internal virtual bool KeepsMicrophonesUnmeasured => false;

    /// <summary>Steered response power: the place where the pairs' delay scores add up highest.</summary>
    /// <param name="delays">The scores to add up. If null, GCC-PHAT, which makes the method SRP-PHAT.</param>
    public static LocationMethod SrpPhat(DelayModel? delays = null) => new SteeredResponse(delays ?? DelayModel.GccPhat);

    /// <summary>Multilateration: the position that most pairs' delay peaks agree on, found by RANSAC.</summary>
    /// <param name="delays">
    /// If null, the paper's Multilat: four peaks per pair from GCC-PHAT of 2048 samples. A trained model offers only its
    /// highest peak, which with NGCC-PHAT is the paper's Multilat*.
    /// </param>
    public static LocationMethod Multilat(DelayModel? delays = null) =>
        new MultilatMethod(delays ?? new FrameOnlyGccPhat(), peaksPerPair: delays is null or GccPhatModel ? 4 : 1);

    /// <summary>Called once for each recording, before any audio is read. A method may refuse here, or warn.</summary>
    internal virtual Rig CreateRig(MicrophoneArray microphones, LocatorOptions options, bool hasSourceAudio = false) =>
        new(microphones, options, hasSourceAudio);

    /// <summary>Called once on each thread that works on a recording.</summary>
    internal abstract IFrameEstimator CreateEstimator(Rig rig, int sources);

    /// <summary>
    /// The method's own estimates for each of the user's channels, with null for those that it does not place.
    /// A method that has none returns null without reading the audio, and the microphones are found by a search.
    /// </summary>
    internal virtual Placement?[]? PlaceMicrophones(PlacementJob job) => null;
}

/// <summary>One thread's working copy of a <see cref="LocationMethod"/>.</summary>
internal interface IFrameEstimator
{
    /// <summary>Fills in the proposals of analysed frames. No frame's result may depend on the others.</summary>
    void Estimate(IReadOnlyList<Frame> frames);
}
