namespace Wav2Pos.Audio;

/// <summary>The layout of uncompressed, interleaved audio.</summary>
/// <param name="Samples">How one sample is stored.</param>
/// <param name="ChannelCount">Samples per instant.</param>
/// <param name="SampleRate">Instants per second.</param>
public sealed record PcmFormat(SampleFormat Samples, int ChannelCount, int SampleRate)
{
    internal bool IsBigEndian { get; init; }

    /// <summary>Whether samples of one byte are signed, as in AIFF and CAF.</summary>
    internal bool HasSignedBytes { get; init; }

    internal int BytesPerSample => Samples switch
    {
        SampleFormat.U8 => 1,
        SampleFormat.S16 => 2,
        SampleFormat.S24 => 3,
        SampleFormat.F64 => 8,
        _ => 4,
    };

    internal int BytesPerInstant => BytesPerSample * ChannelCount;
}
