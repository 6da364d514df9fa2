using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Locating;

public sealed class LiveLocatorTests
{
    private readonly Scene scene = Scenes.Make(Scenes.Easy);

    [Fact]
    public void A_row_comes_at_most_260_ms_of_audio_after_its_time()
    {
        using LiveLocator live = Open();
        List<double> delays = [];

        for (int instant = 0; instant < scene.Audio[0].Length; instant++)
        {
            IReadOnlyList<TrackPoint> rows = live.Push([.. scene.Audio.Select(channel => channel[instant])]);
            delays.AddRange(rows.Select(row => (instant / 16_000.0) - row.TimeSeconds));
        }

        Assert.InRange(delays.Max(), 0, 0.26);
    }

    [Fact]
    public void A_bad_block_is_refused_and_a_cancelled_stream_is_closed()
    {
        using LiveLocator live = Open();

        Refusal.Says(() => live.Push(new float[9]), "8 microphones");
        Refusal.Says(() => live.Push([0, 0, 0, float.NaN, 0, 0, 0, 0]), "finite");
        Assert.Throws<OperationCanceledException>(() => live.Push(new float[8 * 4096], new CancellationToken(canceled: true)));
        Assert.Throws<ObjectDisposedException>(live.Finish);
    }

    [Fact]
    public void An_impossible_rate_is_refused() =>
        Refusal.Says(() => new Locator(scene.Microphones, LocationMethod.SrpPhat()).OpenStream(100), "sample rate", "8000");

    private LiveLocator Open() =>
        new Locator(scene.Microphones, LocationMethod.SrpPhat(), new() { Mode = TrackingMode.Live }).OpenStream(16_000);
}
