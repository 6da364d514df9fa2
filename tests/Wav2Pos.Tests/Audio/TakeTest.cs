using Wav2Pos.Audio;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tests.Audio;

/// <summary>One second from four microphones, to be saved in many ways and read back.</summary>
public abstract class TakeTest : IDisposable
{
    private protected const string FourMicrophones = "mic1,mic2,mic3,mic4";

    private protected static float[][] Take { get; } = Noise.Channels(new Random(1), 4, 16_000);

    private protected TempFolder Folder { get; } = new();

    private protected List<string> Warnings { get; } = [];

    private protected List<string> Notes { get; } = [];

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static MicrophoneArray Named(string names) =>
        new(names.Split(',').Select(name => new Microphone(name, null)));

    /// <summary>Reads the whole folder.</summary>
    private protected float[][] Read(string names = FourMicrophones, int[]? channels = null) => Read(Named(names), channels);

    private protected float[][] Read(MicrophoneArray? microphones, int[]? channels = null)
    {
        using var recording = Recording.Open(
            Folder.Path, new() { Microphones = microphones, Channels = channels, Warn = Warnings.Add, Note = Notes.Add });
        float[][] samples = recording.ReadToEnd();
        Assert.Equal(samples[0].Length, recording.SampleCount);
        return samples;
    }
}
