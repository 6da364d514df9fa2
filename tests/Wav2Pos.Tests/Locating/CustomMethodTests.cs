using Wav2Pos.Delays;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Locating;

public sealed class CustomMethodTests
{
    private static readonly Scene Scene = Scenes.Make(Scenes.Easy with { Seconds = 1 });

    [Fact]
    public void An_estimator_gets_each_window_with_its_own_microphone_in_the_users_coordinates()
    {
        float[][] audio = [.. Scene.Audio.Select((channel, index) => channel.Select(x => index == 5 ? 30 * x : x).ToArray())];

        TrackPoint[] track =
            Scene.Locate(LocationMethod.From(() => new Loudest(0.9)), new() { Mode = TrackingMode.Untracked }, audio);

        Assert.NotEmpty(track);
        Assert.All(track, row => Assert.InRange(row.Position.DistanceTo(Scene.Microphones[5].Position!.Value), 0, 1e-5));
    }

    [Fact]
    public void Numbers_that_mean_nothing_are_refused_by_the_estimators_name()
    {
        Refusal.Says(() => Scene.Locate(LocationMethod.From(() => new Loudest(1.5))), "Loudest", "from 0 to 1");
        Refusal.Says(() => Scene.Locate(LocationMethod.SrpPhat(DelayModel.From(() => new NotANumber()))), "NotANumber", "finite");
    }

    private sealed class Loudest(double probability) : IPositionEstimator
    {
        public IEnumerable<(Point3 Position, double Probability)> Locate(
            IReadOnlyList<float[]> windows, IReadOnlyList<Point3> microphones, Box bounds, double speedOfSound) =>
            [(microphones.Zip(windows).MaxBy(pair => pair.Second.Max()).First, probability)];
    }

    private sealed class NotANumber : IDelayEstimator
    {
        public void Score(ReadOnlySpan<float> first, ReadOnlySpan<float> second, int minLag, Span<float> scores) =>
            scores[0] = float.NaN;
    }
}
