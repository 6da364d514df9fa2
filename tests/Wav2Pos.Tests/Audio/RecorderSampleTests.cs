using Wav2Pos.Audio;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tests.Audio;

/// <summary>One take as other programs saved it.</summary>
public sealed class RecorderSampleTests
{
    [Theory]
    [InlineData("linked-pair")]
    [InlineData("mix-beside-tracks")]
    [InlineData("mix-in-front.wav")]
    [InlineData("parts")]
    [InlineData("pipe-second-header.wav")]
    [InlineData("pipe-short-header.wav")]
    [InlineData("take.aiff")]
    [InlineData("take.caf")]
    [InlineData("take.w64")]
    [InlineData("tracks-in-other-order.wav")]
    public void Every_form_of_the_audio_gives_the_same_samples(string name)
    {
        var options = new RecordingOptions { Microphones = MicrophoneArray.Load(Sample("mics.csv")) };
        using Recording clean = Recording.Open(Sample("clean.wav")), other = Recording.Open(Sample(name), options);

        Assert.Equal(clean.ReadToEnd(), other.ReadToEnd());
    }

    [Theory]
    [InlineData("by-channel.csv")]
    [InlineData("feet.csv")]
    [InlineData("mics.json")]
    [InlineData("mics.xml")]
    [InlineData("mics.xlsx")]
    public void Every_form_of_the_table_gives_the_same_positions(string name) => Assert.Equal(
        MicrophoneArray.Load(Sample("mics.csv")),
        MicrophoneArray.Load(Sample(name)),
        (first, second) => first.Position!.Value.DistanceTo(second.Position!.Value) < 0.0003);

    private static string Sample(string name) => Repository.Shared($"recorders/{name}");
}
