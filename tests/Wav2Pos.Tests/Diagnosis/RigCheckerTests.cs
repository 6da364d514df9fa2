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
        (audio, positions) = (Walk.Tour.Audio, [.. Walk.Tour.Microphones.Select(microphone => microphone.Position!.Value)]);

        RigReport report = Check();

        Assert.Empty(report.Findings);
        Assert.Empty(report.Untested);
        Assert.True(report.HasTestedPositions);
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

    [Theory]
    [InlineData(0, "only zeros")]
    [InlineData(0.1, "only noise")]
    public void A_recording_without_sound_fails(float level, string cause)
    {
        audio =
            [.. audio.Select((_, channel) => Array.ConvertAll(new Random(channel).WhiteNoise(40_000), sample => level * sample))];
        Assert.Contains(cause, Expect(FaultKind.NoSound).Problem, StringComparison.Ordinal);
    }

    [Fact]
    public void Channels_from_unrelated_takes_fail()
    {
        (audio, positions) = ([.. Enumerable.Range(0, 6).Select(Walk.OtherTake)], positions[..6]);
        Expect(FaultKind.Unrelated);
    }

    [Fact]
    public void Hiss_common_to_all_channels_is_named()
    {
        float[] hiss = new Random(1).WhiteNoise(audio[0].Length + 32_000);
        float[] Noisy(int channel) =>
            [.. audio[channel].Concat(new Random(channel + 2).WhiteNoise(32_000).Select(x => 0.002f * x))
                .Zip(hiss, (own, common) => own + (0.008f * common))];
        audio = [.. Enumerable.Range(0, audio.Length).Select(Noisy)];
        Expect(FaultKind.CommonNoise);
    }

    [Theory]
    [InlineData("troubles/hiss-in-all", FaultKind.CommonNoise)]
    [InlineData("troubles/buzz-in-all", FaultKind.CommonNoise)]
    [InlineData("troubles/crosstalk", FaultKind.Crosstalk)]
    [InlineData("troubles/mono-copied", FaultKind.Duplicated, FaultKind.TooFewMicrophones)]
    [InlineData("troubles/three-alive", FaultKind.Dead, FaultKind.TooFewMicrophones)]
    [InlineData("troubles/fan-and-talker")]
    [InlineData("troubles/fan-alone")]
    [InlineData("troubles/room-noise")]
    public void Troubles_from_another_simulator_get_their_cause_and_no_other(string name, params FaultKind[] kinds)
    {
        string folder = Repository.Shared(name);
        using var recording = Recording.Open($"{folder}/audio.flac");

        RigReport report = new RigChecker(MicrophoneArray.Load($"{folder}/mics.csv"), DelayModel.Onset()).Check(recording);

        Assert.Equal(kinds, report.Findings.Select(finding => finding.Kind).Distinct());
    }

    [Fact]
    public void Too_few_live_microphones_are_named_as_such()
    {
        audio = [.. audio.Select((channel, index) => index < 3 ? channel : Array.ConvertAll(channel, sample => 1e-4f * sample))];

        IReadOnlyList<Finding> findings = Check().Findings;

        Assert.Equal(6, findings.Count(finding => finding.Kind == FaultKind.Dead));
        Assert.Contains("3, and a position takes 4", findings[^1].Problem, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(1, 5, 6)]
    public void Samples_lost_midway_are_measured(params int[] channels)
    {
        Array.ForEach(channels, one => audio[one] = [.. audio[one][..64_000], .. audio[one][64_048..], .. new float[48]]);

        Finding finding = Expect(FaultKind.LostSamples, channels);

        Assert.Equal(3, NumberBefore(" ms ahead", finding), 0.15);
        Assert.Equal(4, NumberBefore(" s:", finding), 1.0);
    }

    [Fact]
    public void Samples_lost_midway_show_with_a_source_at_rest()
    {
        audio = [.. Walk.Resting.Audio.Select(channel => (float[])[.. channel, .. channel])];
        positions = [.. Walk.Resting.Microphones.Select(microphone => microphone.Position!.Value)];
        Array.ForEach([2, 3], one => audio[one] = [.. audio[one][..48_000], .. audio[one][48_048..], .. new float[48]]);
        Expect(FaultKind.LostSamples, 2, 3);
    }

    [Theory]
    [InlineData(64_000, "from about 4 s")]
    [InlineData(0, "throughout")]
    public void Rotated_channels_are_named(int start, string when)
    {
        audio = [.. audio.Select((own, channel) => (float[])[.. own[..start], .. audio[(channel + 7) % 9][start..]])];

        string problem = Expect(FaultKind.Rotated, [.. Enumerable.Range(0, 9)]).Problem;

        Assert.Matches($"rotated {when}.*of mic1 lies in the channel of mic3", problem);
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
    [InlineData(4, 100_000, "4 working microphones")]
    [InlineData(9, 1000, "shorter than one frame")]
    [InlineData(9, 6000, "under a second")]
    public void What_the_recording_cannot_show_is_reported_as_untested(int count, int samples, string reason)
    {
        audio = [.. audio[..count].Select(channel => channel[..samples])];
        positions = positions[..count];

        RigReport report = Check();

        Assert.Empty(report.Findings);
        Assert.False(report.HasTestedPositions);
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
