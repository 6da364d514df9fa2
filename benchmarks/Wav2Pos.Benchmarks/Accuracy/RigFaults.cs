using Wav2Pos.Audio;
using Wav2Pos.Diagnosis;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Benchmarks.Accuracy;

/// <summary>Puts one fault at a time into simulated scenes, and counts what <see cref="RigChecker"/> makes of it.</summary>
internal static class RigFaults
{
    private static readonly (string Name, SceneSettings Settings)[] Rigs =
    [
        ("6, moving", new() { MicrophoneCount = 6 }),
        ("11, moving", new() { MicrophoneCount = 11 }),
        ("6 to 12, at rest", new() { MicrophoneCount = new(6, 12), SpeedMetresPerSecond = 0 }),
        ("4 or 5, moving", new() { MicrophoneCount = new(4, 5) }),
    ];

    /// <summary>Each damages a scene, and returns the channels to blame.</summary>
    private static readonly (string Name, FaultKind Kind, Func<Sabotage, int[]> Apply)[] Faults =
    [
        ("swapped", FaultKind.Swapped, rig => rig.Swap()),
        ("off by 20 cm", FaultKind.Misplaced, rig => rig.Move(0.2)),
        ("off by 1 m", FaultKind.Misplaced, rig => rig.Move(1)),
        ("1 to 10 ms late", FaultKind.Offset, rig => rig.StartLate(0.001, 0.01)),
        ("10 ms to 3 s late", FaultKind.Offset, rig => rig.StartLate(0.01, 3)),
        ("drift of 200 ppm", FaultKind.Drift, rig => rig.Drift(200e-6)),
        ("speed off by 3 %", FaultKind.SpeedOfSound, rig => rig.MisstateSpeed(0.03)),
        ("inverted", FaultKind.Inverted, rig => rig.Invert()),
    ];

    public static void Run(Study study)
    {
        Console.WriteLine(
            $"Of {study.SceneCount} scenes: found and named / reported without a name / an innocent microphone blamed.");
        Table.Header(["Microphones", .. Faults.Select(fault => fault.Name)]);
        foreach ((string name, SceneSettings settings) in Rigs)
        {
            var scenes = study.Over(settings, scene =>
                Array.ConvertAll(Faults, fault => Check(study, new Sabotage(scene), fault.Kind, fault.Apply)));
            Table.Row([name, .. Faults.Select((_, fault) => scenes.Select(outcomes => outcomes[fault])).Select(outcomes =>
                $"{outcomes.Count(one => one.IsNamed)} / {outcomes.Count(one => one.IsVague)} / "
                + $"{outcomes.Count(one => one.IsUnjust)}")]);
        }
    }

    /// <summary>Sound rigs alone, which are cheaper, so that a rare false alarm shows.</summary>
    public static void FalseAlarms(Study study)
    {
        Table.Header("Microphones", "Scenes", "With any finding");
        foreach ((string name, SceneSettings settings) in Rigs)
        {
            int alarms = study.Over(settings, scene => Check(study, new Sabotage(scene), null, _ => []))
                .Count(one => one.IsVague || one.IsUnjust);
            Table.Row(name, $"{study.SceneCount}", $"{alarms}");
        }
    }

    private static (bool IsNamed, bool IsVague, bool IsUnjust) Check(
        Study study, Sabotage rig, FaultKind? kind, Func<Sabotage, int[]> apply)
    {
        int[] guilty = apply(rig);
        using var audio = Recording.FromSamples(rig.Audio, Acoustics.SampleRate);
        IReadOnlyList<Finding> findings =
            new RigChecker(new MicrophoneArray(rig.Positions), study.Model.Delays!, rig.Options).Check(audio).Findings;
        bool IsRight(Finding finding) => finding.Channels.SequenceEqual(guilty.Order())
            && (finding.Kind == kind || (finding.Kind == FaultKind.MisplacedOrOffset
                && kind is FaultKind.Misplaced or FaultKind.Offset or FaultKind.Drift));
        bool isUnjust = findings.Any(finding => finding.Channels.Except(guilty).Any()), isNamed = findings.Any(IsRight);
        return (isNamed, findings.Count > 0 && !isNamed && !isUnjust, isUnjust);
    }

    /// <summary>A scene to damage, with random choices that are the same for the same scene.</summary>
    private sealed class Sabotage
    {
        private readonly Scene scene;
        private readonly Random random;
        private readonly int victim;

        public Sabotage(Scene scene)
        {
            (this.scene, random) = (scene, new Random((int)(1e6 * scene.SnrDb)));
            (Positions, victim) =
                ([.. scene.Microphones.Select(microphone => microphone.Position!.Value)], random.Next(scene.Audio.Length));
            (Audio, Options) = ([.. scene.Audio], new LocatorOptions { Bounds = scene.Room });
        }

        public float[][] Audio { get; }

        public Point3[] Positions { get; }

        public LocatorOptions Options { get; private set; }

        public int[] Swap()
        {
            int other = (victim + random.Next(1, Audio.Length)) % Audio.Length;
            (Audio[victim], Audio[other]) = (Audio[other], Audio[victim]);
            return [victim, other];
        }

        public int[] Move(double metres)
        {
            Point3 start = Positions[victim];
            Positions[victim] = Enumerable.Range(0, 1000)
                .Select(_ => new Point3(random.Normal(), random.Normal(), random.Normal()))
                .Select(way => start + (way * (metres / way.Length))).First(scene.Room.Contains);
            return [victim];
        }

        public int[] StartLate(double leastSeconds, double mostSeconds)
        {
            int lost = (int)(Acoustics.SampleRate * random.LogUniform(leastSeconds, mostSeconds));
            Audio[victim] = [.. Audio[victim][lost..], .. new float[lost]];
            return [victim];
        }

        /// <summary>Reads the channel at other instants, through a windowed sinc.</summary>
        public int[] Drift(double share)
        {
            const int Taps = 8;
            float[] old = Audio[victim];
            Audio[victim] = [.. Enumerable.Range(0, old.Length).Select(n => n / (1 + share)).Select(at => (float)Enumerable
                .Range((int)at - Taps + 1, 2 * Taps).Where(tap => tap >= 0 && tap < old.Length)
                .Sum(tap => old[tap] * (tap == at ? 1 : double.SinPi(tap - at) / (Math.PI * (tap - at))) * Math.Pow(
                    double.CosPi((tap - at) / (2 * Taps)), 2)))];
            return [victim];
        }

        public int[] MisstateSpeed(double share)
        {
            Options = Options with { SpeedOfSound = scene.SpeedOfSound * (1 + (random.Chance(0.5) ? share : -share)) };
            return [];
        }

        public int[] Invert()
        {
            Audio[victim] = Array.ConvertAll(Audio[victim], sample => -sample);
            return [victim];
        }
    }
}
