namespace Wav2Pos.Audio.Decoding;

/// <summary>What the header of uncompressed audio says. The stream that it came from stands at the first sample.</summary>
/// <param name="Format">How the samples are stored.</param>
/// <param name="ClaimedBytes">The length of the audio, which may be wrong. Null if the writer did not know it.</param>
internal sealed record PcmHeader(PcmFormat Format, long? ClaimedBytes)
{
    public AudioTags Tags { get; init; } = AudioTags.None;

    /// <summary>Whether another header follows in the same file, as when a pipe was saved.</summary>
    public bool HasSequel { get; init; }

    /// <summary>The format of samples of so many bits, in instants of <paramref name="stride"/> bytes.</summary>
    public static PcmFormat ToFormat(string name, bool isFloat, int bits, int stride, int channels, double rate)
    {
        int hertz = int.CreateSaturating(Math.Round(rate));
        AudioDecoder.RequireSupported(name, channels, hertz);
        SampleFormat samples = (isFloat, stride % channels == 0 ? stride / channels : 0, (bits + 7) / 8) switch
        {
            (false, 1, 1) => SampleFormat.U8,
            (false, 2, 2) => SampleFormat.S16,
            (false, 3, 3) => SampleFormat.S24,
            (false, 4, 3) => SampleFormat.S24In32,
            (false, 4, 4) => SampleFormat.S32,
            (true, 4, 4) => SampleFormat.F32,
            (true, 8, 8) => SampleFormat.F64,
            _ => throw new InputException(
                $"{name} is damaged: its header puts {channels} channels of {bits} bits in {stride} bytes. Export it again."),
        };
        return new PcmFormat(samples, channels, hertz);
    }
}
