using Wav2Pos.Audio;
using Wav2Pos.Geometry;
using Wav2Pos.Reporting;

namespace Wav2Pos.Tests.Reporting;

/// <summary>A source that circles a room, and is 2 m further along x and y and 1 m higher after 4 s.</summary>
internal static class Walk
{
    public static readonly Point3[] Corners = [new(0.2, 0.2, 2.5), new(5.8, 0.2, 0.5), new(5.8, 3.8, 2.5), new(0.2, 3.8, 0.5)];

    public static Point3 At(double seconds) =>
        new Point3(3, 2, 1.5) - (new Point3(1, 1, 0.5) * Math.Cos(Math.PI * seconds / 4))
        + new Point3(Math.Sin(Math.PI * seconds / 4), 0, 0);

    public static IEnumerable<TrackPoint> Rows(
        double seconds, Point3 origin = default, int source = 1, double confidence = 0.9) =>
        Enumerable.Range(0, (int)(16 * seconds) + 1)
            .Select(row => new TrackPoint(row / 16.0, source, origin + At(row / 16.0), confidence));

    public static TrackReport Report(
        IEnumerable<TrackPoint> track, TruthPoint[]? truth = null, TrackingMode mode = default, Point3 origin = default)
    {
        var options = new LocatorOptions { Bounds = new Box(origin, origin + new Point3(6, 4, 3)), Mode = mode };
        var microphones = new MicrophoneArray(Corners.Select(corner => origin + corner));
        var report = new TrackReport("walk", microphones, options) { Truth = truth ?? [] };
        track.ToList().ForEach(report.Add);
        return report;
    }

    /// <summary>Plays a signal to the report through all microphones but the first, which is dead.</summary>
    public static TrackReport Hearing(this TrackReport report, float[] signal)
    {
        using var audio = Recording.FromSamples([new float[signal.Length], signal, signal, signal], Acoustics.SampleRate);
        report.Listen(audio);
        audio.ReadToEnd();
        return report;
    }
}
