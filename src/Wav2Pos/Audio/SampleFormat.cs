namespace Wav2Pos.Audio;

/// <summary>How one sample is stored. All are little-endian.</summary>
public enum SampleFormat
{
    /// <summary>Unsigned, one byte.</summary>
    U8,

    /// <summary>Signed, two bytes.</summary>
    S16,

    /// <summary>Signed, three bytes.</summary>
    S24,

    /// <summary>Signed, 24 bits in four bytes, at either end of them.</summary>
    S24In32,

    /// <summary>Signed, four bytes.</summary>
    S32,

    /// <summary>Floating point, four bytes.</summary>
    F32,

    /// <summary>Floating point, eight bytes.</summary>
    F64,
}
