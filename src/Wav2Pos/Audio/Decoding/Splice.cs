namespace Wav2Pos.Audio.Decoding;

/// <summary>
/// Files laid along one timeline, with silence where none is. What comes before time zero, or before the end of the previous
/// file, is passed over. This joins the parts of a take, and moves a file to line it up with others.
/// </summary>
internal sealed class Splice : AudioDecoder
{
    private static readonly float[] Silence = new float[4096];

    private readonly IReadOnlyList<(AudioDecoder File, long Start)> parts;
    private int current;
    private int passedOver;
    private bool isSilent;

    /// <param name="parts">Files of one rate and channel count, in order, each with the number of its first sample.</param>
    public Splice(IReadOnlyList<(AudioDecoder File, long Start)> parts)
        : base(parts[0].File.Name, null, parts[0].File.ChannelCount, parts[0].File.SampleRate)
    {
        (this.parts, Tags) = (parts, parts[0].File.Tags);
        Length = parts[^1].File.Length is null ? null : Math.Max(0, parts.Max(part => part.Start + part.File.Length ?? 0));
    }

    public override ReadOnlySpan<float> Channel(int index) =>
        isSilent ? Silence.AsSpan(0, BlockLength) : parts[current].File.Channel(index)[passedOver..];

    public override void Dispose()
    {
        foreach ((AudioDecoder file, _) in parts)
        {
            file.Dispose();
        }

        base.Dispose();
    }

    protected override int DecodeBlock()
    {
        for (; current < parts.Count; current++)
        {
            (AudioDecoder file, long start) = parts[current];
            isSilent = Position < start;
            if (isSilent)
            {
                return (int)Math.Min(Silence.Length, start - Position);
            }

            while (file.NextBlock() is > 0 and int count)
            {
                passedOver = (int)Math.Min(count, Position - (start + file.Position));
                if (passedOver < count)
                {
                    return count - passedOver;
                }
            }
        }

        return 0;
    }
}
