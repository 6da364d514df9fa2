namespace Wav2Pos.Neural.Networks;

/// <summary>
/// How a compact <see cref="NgccPhat"/> departs from its authors', with the same layers. A sound's direct path arrives
/// first, so the delays are clearest just after a band gets louder. These changes let the backbone find such onsets.
/// Model files depend on the numbers.
/// </summary>
internal static class CompactNgcc
{
    /// <summary>The authors' 1023 taps ring for 32 ms on each side, which blurs an onset.</summary>
    public const int SincTaps = 65;

    /// <summary>
    /// Each band is divided by the root of its power in the frame, plus this. The bands' levels swing by 40 dB from one sound
    /// to the next, and no fixed weights could mix them or set thresholds for them. This matters most.
    /// </summary>
    public const float BandPowerFloor = 1e-7f;

    /// <summary>
    /// The backbone's middle layer looks only back, with its taps this many samples apart. It then compares a band with its
    /// last 12 ms, where the authors' three layers together see 1.5 ms.
    /// </summary>
    public const int TapSpacing = 24;

    /// <summary>Of each end of a frame, which fades out before the filters. They wrap around, and would hear a click.</summary>
    public const double AudioFadeShare = 0.02;

    /// <summary>The same after the backbone. A frame's start is an onset in every microphone, and would give lag zero.</summary>
    public const double ChannelFadeShare = 0.1;

    /// <summary>
    /// Above the mean power of a bin. Under the authors' floor the phase transform undoes every linear filter, and brings up
    /// the distortion outside a channel's band. Under this one it only flattens the strong bins.
    /// </summary>
    public const float PhatFloor = 1e4f;
}
