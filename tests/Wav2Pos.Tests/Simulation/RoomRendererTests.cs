using Wav2Pos.Geometry;
using Wav2Pos.Simulation;
using Wav2Pos.Simulation.Rendering;
using Wav2Pos.Simulation.Staging;

namespace Wav2Pos.Tests.Simulation;

public sealed class RoomRendererTests
{
    private const int Rate = Acoustics.SampleRate;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(300, 2, -55)]
    [InlineData(3000, 2, -55)]
    [InlineData(6500, 2, -55)]
    [InlineData(6500, 5, -42)]
    public void A_passing_tone_matches_the_closed_form_with_its_Doppler_shift(double hz, double speed, double errorDb)
    {
        // Long enough to cross from one segment into the next.
        const int Length = 9 * Rate;
        Point3 microphone = new(25, 6, 2), start = new(25 - (4 * speed), 5, 2), velocity = new(speed, 0, 0);
        var room = new ShoeboxRoom(Box.Room(60, 10, 4), new WallAbsorption(1));
        float[] tone = [.. Enumerable.Range(-Rate, Length + (2 * Rate)).Select(n => (float)double.SinPi(2 * hz * n / Rate))];

        var heard = new float[Length];
        new RoomRenderer(room, [microphone], 0, new Random(1))
            .Add([heard], Line(start, velocity, 10), tone, preRoll: Rate, Token);

        float[] expected = [.. Enumerable.Range(0, Length).Select(n =>
        {
            // The travel time solves |ray + velocity * time| = c * time.
            Point3 ray = microphone - (start + (velocity * n / Rate));
            double a = (343 * 343) - (speed * speed), b = ray.Dot(velocity);
            double travel = (b + Math.Sqrt((b * b) + (a * ray.Dot(ray)))) / a;
            return (float)(double.SinPi(2 * hz * (((double)n / Rate) - travel)) / (343 * travel));
        })];
        Assert.InRange(Measure.EnergyDb(Measure.Difference(heard, expected)) - Measure.EnergyDb(expected), -200, errorDb);
    }

    [Theory]
    [InlineData(5, 5, 2, 0.2)]
    [InlineData(7, 8, 2.5, 0.4)]
    [InlineData(4.5, 5, 3.4, 0.6)]
    [InlineData(30, 20, 8, 1.2)]
    public void Reverberation_has_the_level_and_decay_of_the_exact_response(double width, double depth, double height, double t60)
    {
        var random = new Random(2);
        ShoeboxRoom room = RoomPlan.Draw(new SceneSettings { Room = Box.Room(width, depth, height), T60Seconds = t60 }, random);
        Point3[] microphones = [.. Enumerable.Range(0, 12).Select(_ => MicrophonePlan.Inside(room.Bounds.Grow(-0.2), random))];
        Point3 source = MicrophonePlan.Inside(room.Bounds.Grow(-0.5), random);

        float[][] fast = new RoomRenderer(room, microphones, 0, random).ImpulseResponses(source, microphones.Length);
        float[][] exact = room.ImpulseResponses(source, microphones, (double)fast[0].Length / Rate, cancellation: Token);

        // The exact images are all positive, and pile up at 0 Hz in a way that no real room does.
        Array.ForEach([.. fast, .. exact], response => Biquad.HighPass(150).Apply(response));
        double[] exactFigures = Figures(exact), fastFigures = Figures(fast);
        Assert.Equal(exactFigures[0], fastFigures[0], 0.25);
        Assert.Equal(exactFigures[1], fastFigures[1], 1.0);
        Assert.Equal(exactFigures[2], fastFigures[2], 0.05 * exactFigures[2]);
        Assert.All(fast.Zip(exact), (pair, m) =>
            Assert.InRange(Measure.Correlation(pair.First[..Direct(m, 80)], pair.Second[..Direct(m, 80)]), 0.95, 1.001));

        int Direct(int m, int samplesAfter) => (int)(source.DistanceTo(microphones[m]) * Rate / 343) + samplesAfter;

        // The direct-to-reverberant ratio, the level after 50 ms, and the T60.
        double[] Figures(float[][] responses) =>
        [
            responses.Select((h, m) => Measure.EnergyDb(h.AsSpan(..Direct(m, 16))) - Measure.EnergyDb(h.AsSpan(Direct(m, 16))))
                .Average(),
            responses.Select((h, m) => Measure.EnergyDb(h.AsSpan(Direct(m, 800)))).Average(),
            responses.Average(h => Decay.T60Seconds(h)),
        ];
    }

    [Fact]
    public void High_frequencies_decay_faster_and_only_near_microphones_share_a_tail()
    {
        Point3[] microphones = [new(1, 1, 1), new(1.03, 1, 1), new(5, 4, 2)];
        var renderer = new RoomRenderer(ShoeboxRoom.FromT60(Box.Room(6, 5, 3), 0.5), microphones, 0.5, new Random(3));

        float[][] responses = renderer.ImpulseResponses(new Point3(3, 2.2, 1.6), 3);

        Assert.InRange(T60At(5000) / T60At(400), 0.6, 0.85);
        Assert.InRange(
            Measure.Correlation(Measure.Band(responses[0], 400)[1600..], Measure.Band(responses[1], 400)[1600..]), 0.9, 1);
        Assert.InRange(Measure.Correlation(responses[0][1600..], responses[2][1600..]), -0.15, 0.15);

        double T60At(double hz) => responses.Average(response => Decay.T60Seconds(Measure.Band(response, hz)));
    }

    [Theory]
    [InlineData(0.02, 400)]
    [InlineData(0.02, 4000)]
    [InlineData(0.15, 400)]
    [InlineData(0.15, 4000)]
    public void The_tail_changes_with_the_source_position_as_the_exact_one_does(double metres, double hz)
    {
        var room = ShoeboxRoom.FromT60(Box.Room(6, 5, 3), 0.4);
        Point3[] microphones = [new(1, 1, 1), new(5, 4, 2), new(0.5, 4.2, 2.4), new(4.4, 0.6, 0.8)];
        Point3 here = new(3, 2.2, 1.6), there = here + (new Point3(0.8, 0.6, 0) * metres);
        var renderer = new RoomRenderer(room, microphones, 0, new Random(4));

        Assert.Equal(
            Likeness(at => room.ImpulseResponses(at, microphones, 0.4, cancellation: Token)),
            Likeness(at => renderer.ImpulseResponses(at, microphones.Length)),
            0.15);

        double Likeness(Func<Point3, float[][]> respond) => respond(here).Zip(respond(there), (a, b) =>
            Measure.Correlation(Measure.Band(a, hz)[1200..], Measure.Band(b, hz)[1200..])).Average();
    }

    [Fact]
    public void A_directional_source_loses_more_treble_than_bass_behind_it()
    {
        var room = new ShoeboxRoom(Box.Room(6, 6, 3), new WallAbsorption(1));
        var talker = new Emitter([new Pose(new Point3(3, 3, 1), new Point3(1, 0, 0))], BassShadow: 0.2, TrebleShadow: 0.95);
        var renderer = new RoomRenderer(room, [new(5, 3, 1), new(1, 3, 1)], 0, new Random(5));

        float[][] heard = [new float[Rate], new float[Rate]];
        renderer.Add(heard, talker, new Random(5).WhiteNoise(2 * Rate), preRoll: Rate, Token);

        Assert.InRange(BehindDb(200), -3, -1.5);
        Assert.InRange(BehindDb(5000), -23, -17);

        double BehindDb(double hz) => Measure.EnergyDb(Measure.Band(heard[1], hz)) - Measure.EnergyDb(Measure.Band(heard[0], hz));
    }

    private static Emitter Line(Point3 start, Point3 velocity, double seconds) =>
        new([.. Enumerable.Range(-200, 200 + (int)(seconds / Emitter.StepSeconds))
            .Select(step => new Pose(start + (velocity * step * Emitter.StepSeconds), new Point3(1, 0, 0)))], StartSeconds: -1);
}
