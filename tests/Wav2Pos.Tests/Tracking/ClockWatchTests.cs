using Wav2Pos.Audio;
using Wav2Pos.Simulation;
using Wav2Pos.Tests.Calibration;

namespace Wav2Pos.Tests.Tracking;

public sealed class ClockWatchTests
{
    private readonly float[][] audio = [.. Walk.Moving.Audio];

    [Fact]
    public void A_sound_rig_gets_no_warning() => Assert.Empty(Warnings());

    [Fact]
    public void A_channel_that_drifts_by_200_ppm_is_named_with_the_command_that_mends_it()
    {
        audio[4] = [.. audio[4].Where((_, n) => n % 5000 != 2500).Concat(new float[100]).Take(audio[4].Length)];
        Assert.Matches(": mic5\\. .*wav2pos calibrate", Assert.Single(Warnings()));
    }

    [Fact]
    public void Recorders_that_all_start_apart_are_sent_to_calibrate()
    {
        for (int channel = 0; channel < audio.Length; channel++)
        {
            audio[channel] = [.. new float[3000 * channel], .. audio[channel][..^(3000 * channel)]];
        }

        Assert.Contains(Warnings(), warning => warning.Contains("wav2pos calibrate", StringComparison.Ordinal));
    }

    private List<string> Warnings()
    {
        (Scene scene, List<string> warnings) = (Walk.Moving, []);
        var locator =
            new Locator(scene.Microphones, LocationMethod.General(), new() { Bounds = scene.Room, Warn = warnings.Add });
        _ = locator.Locate(Recording.FromSamples(audio, Acoustics.SampleRate)).ToArray();
        return warnings;
    }
}
