using System.Globalization;
using System.Text.RegularExpressions;
using Wav2Pos.Audio;
using Wav2Pos.Delays;
using Wav2Pos.Diagnosis;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;
using Wav2Pos.Tests.Calibration;

namespace Wav2Pos.Tests.Diagnosis;

public sealed class RigCheckerTests
{
    private float[][] audio = [.. Walk.Moving.Audio];
    private Point3[] positions = [.. Walk.Moving.Microphones.Select(microphone => microphone.Position!.Value)];
    private double speedOfSound = Acoustics.DefaultSpeedOfSound;
    private int sampleRate = Acoustics.SampleRate;

    [Fact]
    public void A_sound_rig_passes_every_test()
    {
        RigReport report = Check();
        Assert.Empty(report.Findings);
        Assert.Empty(report.Untested);
    }

    [Fact]
    public void Dead_noisy_clipped_and_duplicated_channels_are_each_named()
    {
        float ceiling = audio[3].Max() / 3;
        audio[0] = new float[audio[0].Length];
        audio[1] = new Random(1).WhiteNoise(audio[1].Length).Select(sample => 0.02f * sample).ToArray();
        audio[3] = Array.ConvertAll(audio[3], sample => Math.Clamp(sample, -ceiling, ceiling));
        audio[7] = Array.ConvertAll(audio[5], sample => sample / 2);

        Assert.Equal(
            ["Clipped 3", "Dead 0", "Dead 1", "Duplicated 5 7"],
            Check().Findings.Select(finding => $"{finding.Kind} {string.Join(' ', finding.Channels)}")
                .Order(StringComparer.Ordinal));
    }

    [Fact]
    public void Clipping_is_seen_through_resampling_and_a_sine_is_not_clipped()
    {
        (positions, sampleRate) = (positions[..4], 48_000);
        audio = [.. Enumerable.Range(1, 4).Select(channel => Enumerable.Range(0, sampleRate)
            .Select(n => (float)Math.Sin(Math.Tau * 101.3 * channel * n / sampleRate)).ToArray())];
        audio[1] = Array.ConvertAll(audio[1], sample => Math.Clamp(sample, -0.8f, 0.8f));

        Assert.Equal([1], Assert.Single(Check().Findings, finding => finding.Kind == FaultKind.Clipped).Channels);
    }

    [Theory]
    [InlineData(6)]
    [InlineData(9)]
    public void Swapped_channels_are_named(int count)
    {
        (audio, positions) = (audio[..count], positions[..count]);
        (audio[1], audio[4]) = (audio[4], audio[1]);
        Expect(FaultKind.Swapped, 1, 4);
    }

    [Fact]
    public void A_wrong_position_is_named_with_its_error()
    {
        positions[2] += new Point3(0.15, 0.2, 0);
        Assert.InRange(NumberBefore(" m from", Expect(FaultKind.Misplaced, 2)), 0.15, 0.35);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(40)]
    [InlineData(2000)]
    public void A_late_start_is_measured(int milliseconds)
    {
        audio[4] = [.. audio[4][(16 * milliseconds)..], .. new float[16 * milliseconds]];
        Assert.Equal(milliseconds, NumberBefore(" ms late", Expect(FaultKind.Offset, 4)), 0.15);
    }

    [Fact]
    public void A_millisecond_is_enough_to_name_a_channel()
    {
        audio[4] = [.. audio[4][16..], .. new float[16]];
        Assert.Equal([4], Assert.Single(Check().Findings).Channels);
    }

    [Fact]
    public void A_drift_is_measured()
    {
        // Dropping one sample in 2,500 is a clock that runs 400 ppm slow.
        audio[4] = [.. audio[4].Where((_, n) => n % 2500 != 1250).Concat(new float[100]).Take(audio[4].Length)];
        Assert.InRange(NumberBefore(" ppm slow", Expect(FaultKind.Drift, 4)), 370, 430);
    }

    [Fact]
    public void A_drift_shows_between_the_ends_of_a_long_recording()
    {
        // The walk, 96 s of silence, and the walk again: by then 400 ppm is far past the delay scores' reach.
        audio = [.. audio.Select(channel => (float[])[.. channel, .. new float[96 * sampleRate], .. channel])];
        audio[4] = [.. audio[4].Where((_, n) => n % 2500 != 1250).Concat(new float[2000]).Take(audio[4].Length)];
        Assert.InRange(NumberBefore(" ppm slow", Expect(FaultKind.Drift, 4)), 395, 405);
    }

    [Fact]
    public void A_better_speed_of_sound_is_given()
    {
        speedOfSound = 331;
        Assert.Equal(343, NumberBefore(" m/s, as", Expect(FaultKind.SpeedOfSound)), 2.0);
    }

    [Fact]
    public void An_inverted_channel_is_named()
    {
        audio[6] = Array.ConvertAll(audio[6], sample => -sample);
        Expect(FaultKind.Inverted, 6);
    }

    [Fact]
    public void A_source_at_rest_cannot_tell_position_from_clock()
    {
        audio = [.. Walk.Resting.Audio];
        positions = [.. Walk.Resting.Microphones.Select(microphone => microphone.Position!.Value)];
        audio[4] = [.. audio[4][64..], .. new float[64]];

        RigReport report = Check();

        Assert.Equal([4], Assert.Single(report.Findings, finding => finding.Kind == FaultKind.MisplacedOrOffset).Channels);
        Assert.Contains(report.Untested, text => text.Contains("hardly moves", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(4, 100_000, 1, "4 working microphones")]
    [InlineData(9, 1000, 1, "shorter than one frame")]
    [InlineData(9, 6000, 1, "under a second")]
    [InlineData(9, 30_000, 0, "under a second")]
    public void What_the_recording_cannot_show_is_reported_as_untested(int count, int samples, float gain, string reason)
    {
        audio = [.. audio[..count].Select(channel => Array.ConvertAll(channel[..samples], sample => gain * sample))];
        positions = positions[..count];

        RigReport report = Check();

        Assert.Empty(report.Findings);
        Assert.Contains(reason, Assert.Single(report.Untested), StringComparison.Ordinal);
    }

    private static double NumberBefore(string text, Finding finding) =>
        double.Parse(Regex.Match(finding.Problem, $"[0-9.]+(?={text})").Value, CultureInfo.InvariantCulture);

    private RigReport Check() =>
        new RigChecker(
            new MicrophoneArray(positions), DelayModel.GccPhat, new() { Bounds = Walk.Moving.Room, SpeedOfSound = speedOfSound })
            .Check(Recording.FromSamples(audio, sampleRate));

    private Finding Expect(FaultKind kind, params int[] channels)
    {
        Finding finding = Assert.Single(Check().Findings);
        Assert.True(finding.Kind == kind && finding.Channels.SequenceEqual(channels), finding.Problem);
        return finding;
    }
}
