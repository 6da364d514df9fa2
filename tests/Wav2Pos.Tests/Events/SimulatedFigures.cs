using Wav2Pos.Audio;
using Wav2Pos.Events;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Events;

/// <summary>
/// Measures the simulated figures of docs/events.md, on other seeds than the settings were chosen on.
/// </summary>
public sealed class SimulatedFigures(ITestOutputHelper output)
{
    [Theory(Explicit = true)]
    [InlineData(EventKind.Bats, 20, 0.02)]
    [InlineData(EventKind.Claps, 20, 0.1)]
    [InlineData(EventKind.Birds, 30, 5)]
    [InlineData(EventKind.Shots, 60, 15)]
    public void Nearly_every_sound_is_one_row_whose_radius_holds_it(EventKind kind, int sceneCount, double goodMetres)
    {
        List<(Point3 Error, double Radius)> rows = [];
        int made = 0, extra = 0;
        foreach (EventScene scene in Enumerable.Range(1001, sceneCount).Select(seed => EventScene.Simulate(kind, seed)))
        {
            var options = new EventOptions { Bounds = scene.Room, Height = kind == EventKind.Shots ? 1.5 : null };
            using var recording = Recording.FromSamples(scene.Audio, scene.SampleRate);
            List<SoundEvent> left = [.. new EventLocator(scene.Microphones, options).Locate(recording)];
            foreach (TrueEvent truth in scene.Truth)
            {
                // Rows are matched by when they were heard, so that a wrong position counts as an error and not as a miss.
                double[] due =
                    [.. scene.Microphones.Select(at => truth.Seconds + (truth.Position.DistanceTo(at.Position!.Value) / 343))];
                double Late(SoundEvent sound) => sound.ArrivalSeconds.Zip(due, (a, b) => a - b).OfType<double>().Min(Math.Abs);
                if (left.MinBy(Late) is { } match && Late(match) < truth.DurationSeconds + (scene.Room is null ? 0.1 : 0.01))
                {
                    left.Remove(match);
                    rows.Add((match.Position - truth.Position, match.UncertaintyMetres));
                }
            }

            (made, extra) = (made + scene.Truth.Count, extra + left.Count);
        }

        double Median(Func<Point3, double> error) => rows.Select(row => error(row.Error)).Order().ElementAt(rows.Count / 2);
        int held = rows.Count(row => row.Error.Length <= row.Radius);
        output.WriteLine($"{kind}: {rows.Count} of {made} sounds, {extra} extra rows, {held} within their radius, "
            + $"{rows.Count(row => row.Error.Length <= goodMetres)} within {goodMetres} m. "
            + $"Median {Median(at => at.Length):0.000} m, "
            + $"{Median(at => double.Hypot(at.X, at.Y)):0.000} m horizontally. "
            + $"Worst {rows.Max(row => row.Error.Length):0.000} m.");
        Assert.InRange(rows.Count, 0.95 * made, made);
        Assert.InRange(extra, 0, 0.05 * made);
        Assert.InRange(held, 0.87 * rows.Count, rows.Count);
    }
}
