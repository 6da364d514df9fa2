using Wav2Pos.Audio;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;
using static System.FormattableString;

namespace Wav2Pos.TestSupport;

internal static class LuviraTake
{
    /// <summary>Raw truth starts this long after the audio.</summary>
    public const double LeadSeconds = 0.3;

    /// <summary>The scene as LuViRA would hold it, with the loudspeaker lost from 1 to 2 s.</summary>
    public static void Write(string folder, Scene scene, bool raw = false, int? missingTrack = null)
    {
        Directory.CreateDirectory(folder);
        foreach ((int index, float[] samples) in scene.Audio.Append(scene.SourceAudio!).Index()
            .Where(track => track.Index + 1 != missingTrack))
        {
            WavFile.Write(Path.Combine(folder, $"Track {index + 1}.wav"), [samples]);
        }

        double lead = raw ? LeadSeconds : 0;
        WriteSync(folder, seconds => seconds is >= LeadSeconds and < LeadSeconds + 0.01 ? 0.5 : 0);
        Point3[] markers = [new(0.05, 0.06, 0), new(0, 0, 0.03), new(-0.02, -0.1, 0), new(0.25, 0.08, 0)];
        (string Name, Point3? At)[] Objects(TruthPoint row)
        {
            Point3? speaker = row.TimeSeconds is > 1 and < 2 ? null : row.Position;
            var microphones = scene.Microphones.Select((microphone, index) => (Number: index + 1, At: microphone.Position));
            return !raw ? [.. microphones.Select(mic => ($"mic{mic.Number}_", mic.At)), ("speaker_", speaker)] :
            [
                .. microphones.SelectMany(mic =>
                    new[] { ($"mic{mic.Number:00}R ", mic.At + markers[0]), ($"mic{mic.Number:00}L ", mic.At - markers[0]) }),
                .. markers.Select((marker, index) =>
                    ($"speaker{index + 1} ", index == 2 ? speaker + marker : row.Position + marker)),
            ];
        }

        string Line(TruthPoint row) => Invariant($"{row.TimeSeconds - lead},") + string.Join(',', Objects(row).Select(item =>
            item.At * (raw ? 1000 : 1) is { } at
                ? Invariant($"{at.X},{at.Y},{at.Z}")
                : raw ? "0.000,0.000,0.000" : "NaN,NaN,NaN"));
        string header =
            string.Join(',', Objects(scene.Truth[0]).SelectMany(item => (raw ? "XYZ" : "xyz").Select(axis => item.Name + axis)));
        IEnumerable<TruthPoint> captured = scene.Truth.Where(row => row.TimeSeconds >= lead);
        string table = string.Join('\n', captured.Select(Line).Prepend($"{(raw ? "Time" : "time")},{header}"));
        File.WriteAllText(
            Path.Combine(folder, raw ? "capture.tsv" : "gt_positions.csv"),
            raw ? $"NO_OF_FRAMES,200\nFREQUENCY,50\nDESCRIPTION,--\n{table}".Replace(',', '\t') : table);
    }

    /// <summary>Four seconds, from the signal's value at each time.</summary>
    public static void WriteSync(string folder, Func<double, double> signal) => WavFile.Write(
        Path.Combine(folder, "Sync.wav"), [[.. Enumerable.Range(0, 64_000).Select(n => (float)signal(n / 16e3))]]);
}
