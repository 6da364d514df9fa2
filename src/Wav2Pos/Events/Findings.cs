namespace Wav2Pos.Events;

/// <summary>The sounds of a block, and the frames at which those without a position were heard.</summary>
internal sealed record Findings(List<Sound> Sounds, List<(double Frame, DropReason Reason)> Dropped);
