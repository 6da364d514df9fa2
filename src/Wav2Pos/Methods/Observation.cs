using Wav2Pos.Conditioning;
using Wav2Pos.Frames;
using Wav2Pos.Search;

namespace Wav2Pos.Methods;

/// <summary>How much a frame had to offer.</summary>
internal enum Activity
{
    /// <summary>Too quiet to analyse.</summary>
    Silent,

    /// <summary>The microphones share nothing.</summary>
    Noise,

    /// <summary>Something sounds, and the method has proposals for it.</summary>
    Source,
}

/// <summary>What the <see cref="FramePipeline"/> hands on for each frame.</summary>
/// <param name="Index">Of the frame.</param>
/// <param name="Activity">Whether there is a source.</param>
/// <param name="Estimate">Valid only for a source, and only until the next observation.</param>
/// <param name="Dead">The microphones that carried nothing.</param>
/// <param name="Copied">Those that carried the same signal as another.</param>
internal readonly record struct Observation(
    long Index, Activity Activity, FrameEstimate Estimate, ChannelSet Dead = default, ChannelSet Copied = default)
{
    public SteadyHandling Handling { get; init; }

    public bool IsSounding => Activity == Activity.Source;

    public int LeftOutCount => Dead.Count + Copied.Count;
}
