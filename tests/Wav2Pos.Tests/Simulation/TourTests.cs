using Wav2Pos.Geometry;
using Wav2Pos.Simulation;
using Wav2Pos.Simulation.Staging;

namespace Wav2Pos.Tests.Simulation;

public sealed class TourTests
{
    private static readonly SceneSettings OpenAir =
        new() { Absorption = new WallAbsorption(1), MicrophoneCount = 3, SnrDb = 120 };

    [Fact]
    public void A_tour_goes_round_the_whole_room_crouching_and_standing()
    {
        for (int seed = 1; seed <= 12; seed++)
        {
            Scene scene = Scenes.Make(OpenAir with { Tour = true, Seconds = 45, MicrophoneCount = 1 }, SyntheticSound.Tone, seed);

            Point3[] path = [.. scene.Truth.Select(point => point.Position)];
            double[] bearings = Array.ConvertAll(path, at => Math.Atan2(at.Y - scene.Room.Centre.Y, at.X - scene.Room.Centre.X));
            double laps = bearings.Skip(1).Zip(bearings, (b, a) => Math.IEEERemainder(b - a, Math.Tau)).Sum() / Math.Tau;
            var visited = Box.Around(path);
            Assert.InRange(Math.Abs(laps), 1, 4);
            Assert.All([0, 1], axis => Assert.InRange(visited.Size[axis] / scene.Room.Size[axis], 0.5, 1));
            Assert.InRange(visited.Min.Z, 0.5, 1);
            Assert.InRange(visited.Max.Z, 1.5, 1.9);
            Assert.InRange(path.Skip(1).Zip(path, (b, a) => a.DistanceTo(b) / 0.02).Max(), 0.2, 0.81);
        }
    }

    [Fact]
    public void Each_loose_recorder_samples_the_sound_at_the_times_that_its_clock_states()
    {
        SceneSettings loose = OpenAir with { Seconds = 6, MaxClockOffsetSeconds = 4, MaxClockDriftPpm = 200 };
        Scene scene = Scenes.Make(loose with { SpeedMetresPerSecond = 0, MicrophoneCount = 5 }, SyntheticSound.Machine);

        Assert.Equal((0, 0), (scene.Recordings[0].OffsetSeconds, scene.Recordings[0].DriftPpm));
        Assert.InRange(scene.Recordings.Max(own => Math.Abs(own.OffsetSeconds)), 0.5, 4);
        Assert.InRange(scene.Recordings.Max(own => Math.Abs(own.DriftPpm)), 50, 200);
        double[] active = [.. scene.Truth.Where(point => point.Active).Select(point => point.TimeSeconds)];
        Assert.Equal(6, active[^1] - active[0], 0.12);
        foreach ((LooseRecording own, float[] synchronous) in scene.Recordings.Zip(scene.Audio))
        {
            Assert.All([active[0] + 0.2, active[^1] - 0.2], seconds =>
            {
                int first = (int)((seconds - own.OffsetSeconds) * 16000);
                float[] expected = [.. Enumerable.Range(first, 200).Select(n =>
                    Between(synchronous, (own.OffsetSeconds * 16000) + (n / (1 + (own.DriftPpm / 1e6)))))];
                float[] error = Measure.Difference(expected, own.Audio[first..(first + 200)]);
                Assert.InRange(Measure.EnergyDb(error) - Measure.EnergyDb(expected), double.NegativeInfinity, -35);
            });
        }
    }

    [Fact]
    public void The_truth_of_loose_recorders_is_on_the_first_ones_clock()
    {
        SceneSettings loose = OpenAir with { Seconds = 2, MaxClockOffsetSeconds = 5, SpeedMetresPerSecond = 2 };
        Scene scene = Scenes.Make(loose with { MicrophoneCount = 8 }, SyntheticSound.Machine, seed: 2);

        TruthPoint truth = scene.Truth.Where(point => point.Active).ElementAt(50);
        int at = (int)Math.Round(truth.TimeSeconds * 16000);
        float[] emitted = Edges(scene.SourceAudio!)[(at - 64)..(at + 64)], heard = Edges(scene.Recordings[0].Audio);
        int lag = Enumerable.Range(0, 800).MaxBy(n => Measure.Correlation(emitted, heard[(at + n - 64)..(at + n + 64)]));
        Assert.Contains(scene.Recordings, own => own.OffsetSeconds < -0.5);
        Assert.Equal(truth.Position.DistanceTo(scene.TruePositions[0]) * 16000 / 343, lag, 1.0);

        static float[] Edges(float[] signal) => Biquad.HighPass(2000).Apply([.. signal]);
    }

    /// <summary>Shannon's interpolation, cut off far away.</summary>
    private static float Between(float[] signal, double sample) => (float)Enumerable.Range((int)sample - 1000, 2000)
        .Sum(n => signal[n] * (Math.Abs(sample - n) < 1e-9 ? 1 : double.SinPi(sample - n) / (Math.PI * (sample - n))));
}
