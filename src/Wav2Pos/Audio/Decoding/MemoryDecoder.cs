namespace Wav2Pos.Audio.Decoding;

/// <summary>Samples that the caller already has.</summary>
internal sealed class MemoryDecoder : AudioDecoder
{
    private const int BlockCapacity = 4096;
    private readonly float[][] channels;

    public MemoryDecoder(float[][] channels, int sampleRate)
        : base("the audio", null, channels.Length, sampleRate)
    {
        if (channels.Any(channel => channel.Length != channels[0].Length))
        {
            throw new InputException("The channels of the audio differ in length. Cut or pad them to the same length.");
        }

        (this.channels, Length) = (channels, channels[0].Length);
    }

    public override ReadOnlySpan<float> Channel(int index) =>
        RequireFinite(channels[index].AsSpan((int)Position, BlockLength), index);

    protected override int DecodeBlock() => (int)Math.Min(BlockCapacity, channels[0].Length - Position);
}
