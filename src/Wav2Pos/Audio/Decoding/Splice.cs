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

    public override IEnumerable<(string Path, long Start)> Sources =>
        parts.SelectMany(part => part.File.Sources.Select(source => (source.Path, part.Start + source.Start)));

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

    /// <summary>The files catch up when the next block is decoded.</summary>
    protected override long Seek(long count) => Length is null ? 0 : count;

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

            // A file that is over before it is begun is not even opened. If its length is unknown, the next one's start tells.
            long? nextStart = current + 1 < parts.Count && file.Position == 0 ? parts[current + 1].Start : null;
            bool isOver = ((start + file.Length) ?? nextStart) <= Position;
            if (!isOver)
            {
                // Leaving the current block brings the file's position up to date.
                file.Skip(0);
                file.Skip(Position - start - file.Position);
            }

            while (!isOver && file.NextBlock() is > 0 and int count)
            {
                passedOver = (int)Math.Min(count, Position - (start + file.Position));
                if (passedOver < count)
                {
                    return count - passedOver;
                }
            }

            // A season has more files than may be open at once.
            (file as LateFile)?.Dispose();
        }

        return 0;
    }
}
