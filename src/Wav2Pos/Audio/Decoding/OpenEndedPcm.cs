namespace Wav2Pos.Audio.Decoding;

/// <summary>
/// The samples of a stream whose header cannot be trusted to say where they end. A recording program that writes to a pipe must
/// guess the length, and may write past it or start over with a new header. This reads to the end, and leaves out all that is not
/// audio.
/// </summary>
internal sealed class OpenEndedPcm(Lookahead input, string name, PcmHeader header, Action<string>? warn)
{
    // A header starts with a name, a size and another name. Eight given bytes do not turn up in audio by chance.
    private const int MarkBytes = 12;
    private static readonly byte[][] Marks = [[.. "RIFFWAVE"u8], [.. "RF64WAVE"u8], [.. "LISTINFO"u8], [.. "LISTadtl"u8]];

    private readonly PcmFormat format = header.Format;
    private readonly int stride = header.Format.BytesPerInstant;
    private long? claimedBytes = header.ClaimedBytes;
    private long bytesSinceHeader;
    private long instants;
    private bool hasWarnedOfHeader;

    /// <summary>Copies the whole instants that have arrived, waiting for one. Returns their bytes: 0 at the end.</summary>
    public int Read(Span<byte> target)
    {
        while (true)
        {
            if (claimedBytes - bytesSinceHeader < stride)
            {
                PassClaimedEnd();
                continue;
            }

            int audioBytes = BytesBeforeMark(stride, out bool isMarkNext);
            if (isMarkNext)
            {
                // Part of an instant would shift every later sample into another channel.
                input.Advance(audioBytes);
                PassMark();
                continue;
            }

            long wanted = Math.Min(target.Length, claimedBytes - bytesSinceHeader ?? long.MaxValue);
            int count = input.Read(target[..((int)Math.Min(audioBytes, wanted) / stride * stride)]);
            (bytesSinceHeader, instants) = (bytesSinceHeader + count, instants + (count / stride));
            if (count == 0 && claimedBytes is long claimed)
            {
                long missing = (claimed - bytesSinceHeader) / stride;
                warn?.Invoke(AudioDecoder.CutShort(name, instants, instants + missing, format.SampleRate));
                claimedBytes = null;
            }

            return count;
        }
    }

    /// <summary>Whether these bytes start a mark, as far as they go.</summary>
    private static bool MayStartMark(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> first = bytes[..Math.Min(4, bytes.Length)];
        ReadOnlySpan<byte> second = bytes[Math.Min(8, bytes.Length)..Math.Min(MarkBytes, bytes.Length)];
        foreach (byte[] mark in Marks)
        {
            if (mark.AsSpan().StartsWith(first) && mark.AsSpan(4).StartsWith(second))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>How many of the next bytes surely belong to no mark. Fewer than asked for only at a mark or at the end.</summary>
    private int BytesBeforeMark(int atLeast, out bool isMarkNext)
    {
        ReadOnlySpan<byte> ahead = input.Peek(atLeast);
        int at = 0;
        while (ahead[at..].IndexOfAny((byte)'R', (byte)'L') is >= 0 and int distance)
        {
            at += distance;
            ahead = at < atLeast ? input.Peek(at + MarkBytes) : ahead;

            // A part of a mark is held back until the rest arrives. At the very end it is audio.
            if (MayStartMark(ahead[at..]) && (at >= atLeast || at + MarkBytes <= ahead.Length))
            {
                isMarkNext = at < atLeast;
                return at;
            }

            at++;
        }

        isMarkNext = false;
        return ahead.Length;
    }

    private void PassClaimedEnd()
    {
        int partial = (int)(claimedBytes!.Value - bytesSinceHeader);
        ReadOnlySpan<byte> ahead = input.Peek(partial + Trailer.Reach);
        ReadOnlySpan<byte> following = ahead[Math.Min(partial, ahead.Length)..];
        bool isOnlyPadding = following.Length < 8 && !following.ContainsAnyExcept((byte)0);
        bool isOver = isOnlyPadding || Trailer.Find(following, claimedBytes.Value) is not null;
        claimedBytes = null;
        if (isOver)
        {
            SkipToMark();
        }
    }

    private void PassMark()
    {
        bool isHeader = input.Peek(MarkBytes)[0] == 'R';
        input.Advance(4);
        claimedBytes = null;
        if (!isHeader)
        {
            SkipToMark();
            return;
        }

        string when = AudioDecoder.Seconds(instants, format.SampleRate);
        PcmHeader? next = WavHeader.Read(input, name, warn: null);
        if (next?.Format != format)
        {
            throw new InputException($"{name} has a WAV header at {when} that states another rate, sample format or number of "
                + (instants == 0 ? "channels. If you gave --raw, leave it out." : "channels. Record the take in one format."));
        }

        if (instants > 0 && !hasWarnedOfHeader)
        {
            warn?.Invoke($"{name} has a new header at {when}. The audio is joined, so a pause there is not counted.");
            hasWarnedOfHeader = true;
        }

        (claimedBytes, bytesSinceHeader) = (next.ClaimedBytes, 0);
    }

    private void SkipToMark()
    {
        while (BytesBeforeMark(1, out _) is > 0 and int count)
        {
            input.Advance(count);
        }
    }
}
