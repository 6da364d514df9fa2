namespace Wav2Pos.Conditioning;

/// <summary>Sound from all directions, as reverberation is, makes close microphones agree at lag zero in the bass.</summary>
internal static class DiffuseField
{
    /// <summary>The first band in which a pair is more than a wavelength apart, and so free of that.</summary>
    /// <param name="maxLag">The pair's, which has a margin of four samples.</param>
    public static int FirstFreeBand(int maxLag) => 1 + (Acoustics.SampleRate / Math.Max(1, maxLag - 4) / Segment.HertzPerBand);
}
