using Wav2Pos.Audio;
using Wav2Pos.Files;
using Wav2Pos.Files.Tables;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Staging;
using static System.FormattableString;

namespace Wav2Pos.Simulation;

/// <summary>Writes a scene's folder, with the room's corner at the origin.</summary>
internal static class SceneFiles
{
    private const string Audio = "audio.wav", Microphones = "mics.csv", Events = "events.csv";
    private const string Source = "source.wav", Steady = "steady.csv", Faults = "faults.csv", Clocks = "clocks.csv";
    private const string Room = "room.txt", Truth = "truth.csv", Recorders = "recorders";

    public static void Save(Scene scene, string folder) => Save(folder, draft => Write(scene, draft));

    public static void Save(EventScene scene, string folder) => Save(folder, draft => Write(scene, draft));

    /// <summary>Has a scene written into a draft folder, which then takes the folder's place.</summary>
    private static void Save(string folder, Action<string> write)
    {
        folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        string draft = Path.Combine(Path.GetDirectoryName(folder) ?? folder, $".{Guid.NewGuid():N}.tmp");
        try
        {
            Directory.CreateDirectory(draft);
            write(draft);
            if (Directory.Exists(folder))
            {
                Replace(folder, draft);
            }
            else
            {
                Directory.Move(draft, folder);
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{folder} cannot be written: {failure.Message} Choose another folder.", failure);
        }
        finally
        {
            if (Directory.Exists(draft))
            {
                Directory.Delete(draft, recursive: true);
            }
        }
    }

    /// <summary>Files that only some scenes have must not outlive their scene. Those that no scene writes are left.</summary>
    private static void Replace(string folder, string draft)
    {
        Array.ForEach([Source, Steady, Faults, Clocks, Room, Truth, Events], name => File.Delete(Path.Combine(folder, name)));
        string recorders = Path.Combine(folder, Recorders);
        if (Directory.Exists(recorders))
        {
            for (int m = 0; m < MicrophoneArray.MaxCount; m++)
            {
                File.Delete(Path.Combine(recorders, RecorderName(m)));
            }
        }

        foreach (string file in Directory.GetFiles(draft, "*", SearchOption.AllDirectories))
        {
            string target = Path.Combine(folder, Path.GetRelativePath(draft, file));
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            File.Move(file, target, overwrite: true);
        }
    }

    private static void Write(Scene scene, string folder)
    {
        Point3 corner = scene.Room.Min;
        MicrophoneArray microphones = new(scene.Microphones.Select(one => one with { Position = one.Position - corner }));
        WavFile.Write(Path.Combine(folder, Audio), scene.Audio);
        microphones.Save(Path.Combine(folder, Microphones));
        TruthFile.Write(
            Path.Combine(folder, Truth), scene.Truth.Select(point => point with { Position = point.Position - corner }));
        WriteRoom(folder, scene.Room);
        if (scene.SourceAudio is not null)
        {
            WavFile.Write(Path.Combine(folder, Source), [scene.SourceAudio]);
        }

        if (scene.SteadyPositions.Count > 0)
        {
            TruthFile.Write(
                Path.Combine(folder, Steady),
                scene.SteadyPositions.Select((at, i) => new TruthPoint(0, i + 1, at - corner, true)));
        }

        WriteFaults(Path.Combine(folder, Faults), scene);
        if (scene.Recordings.Count > 0)
        {
            Directory.CreateDirectory(Path.Combine(folder, Recorders));
            for (int m = 0; m < scene.Recordings.Count; m++)
            {
                WavFile.Write(Path.Combine(folder, Recorders, RecorderName(m)), [scene.Recordings[m].Audio]);
            }

            WriteClocks(Path.Combine(folder, Clocks), microphones, scene.Recordings);
        }
    }

    private static void Write(EventScene scene, string folder)
    {
        WavFile.Write(Path.Combine(folder, Audio), scene.Audio, scene.SampleRate);
        scene.Microphones.Save(Path.Combine(folder, Microphones));
        IEnumerable<string> rows = scene.Truth.Select(sound =>
            $"{Cell.Format(sound.Seconds)},{Cell.Format(sound.DurationSeconds)},{Cell.Format(sound.Position)}");
        WriteLines(Path.Combine(folder, Events), ["time,duration,x,y,z", .. rows]);
        if (scene.Room is { } room)
        {
            WriteRoom(folder, room);
        }
    }

    private static void WriteRoom(string folder, Box room) =>
        WriteLines(Path.Combine(folder, Room), [ShoeboxRoom.Describe(room)]);

    private static void WriteLines(string path, string[] lines) =>
        AtomicFile.WriteText(path, writer => Array.ForEach(lines, writer.WriteLine));

    private static void WriteFaults(string path, Scene scene)
    {
        string[] rows =
        [
            .. Rows(scene.DeadChannels, "dead"),
            .. Rows(scene.InvertedChannels, "inverted"),
            .. Rows(scene.SlippingChannels, "slipping"),
        ];
        if (rows.Length > 0)
        {
            WriteLines(path, ["name,fault", .. rows]);
        }

        IEnumerable<string> Rows(IEnumerable<int> channels, string fault) =>
            channels.Order().Select(m => $"{Cell.Escape(scene.Microphones[m].Name)},{fault}");
    }

    private static void WriteClocks(string path, MicrophoneArray microphones, IReadOnlyList<LooseRecording> recordings) =>
        AtomicFile.WriteText(path, writer =>
        {
            writer.WriteLine("name,x,y,z,clock_offset_s,clock_drift_ppm");
            foreach ((Microphone microphone, LooseRecording own) in microphones.Zip(recordings))
            {
                // Adding zero turns -0 into 0.
                string clock = Invariant($"{own.OffsetSeconds + 0.0:0.000000},{own.DriftPpm + 0.0:0.00}");
                writer.WriteLine($"{Cell.Escape(microphone.Name)},{Cell.Format(microphone.Position!.Value)},{clock}");
            }
        });

    /// <summary>By number, as a microphone's name need not be a valid file name. Two digits sort in order in any shell.</summary>
    private static string RecorderName(int microphone) => Invariant($"mic{microphone + 1:00}.wav");
}
