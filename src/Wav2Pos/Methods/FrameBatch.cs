using Wav2Pos.Conditioning;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Methods;

/// <summary>Consecutive frames, with room for what becomes of them. Batches are reused.</summary>
internal sealed class FrameBatch(Rig rig, int capacity)
{
    public Frame[] Frames { get; } =
        [.. Enumerable.Range(0, capacity).Select(_ => new Frame(rig.ChannelCount, rig.WindowLength))];

    /// <summary>[frame]: set by whoever fills the batch. A silent frame skips every stage.</summary>
    public bool[] IsSilent { get; } = new bool[capacity];

    /// <summary>[frame]: likewise.</summary>
    public SteadyHandling[] Handling { get; } = new SteadyHandling[capacity];

    public FrameEstimate[] Estimates { get; } = [.. Enumerable.Range(0, capacity).Select(_ => new FrameEstimate(rig.Layout))];

    /// <summary>[frame]: the result.</summary>
    public Observation[] Observations { get; } = new Observation[capacity];

    public int Count { get; set; }

    /// <summary>[frame]: whether a signal common to the channels has been taken out of it.</summary>
    public bool[] HadCommonSignal { get; } = new bool[capacity];
}
