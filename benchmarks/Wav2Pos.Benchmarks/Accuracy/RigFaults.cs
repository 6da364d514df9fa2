using Wav2Pos.Audio;
using Wav2Pos.Diagnosis;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Benchmarks.Accuracy;

/// <summary>Puts one fault at a time into simulated scenes, and counts what <see cref="RigChecker"/> makes of it.</summary>
internal static class RigFaults
{
    private static readonly SceneSettings Home =
        new() { LivedIn = true, MicrophoneCount = new(6, 10), PositionErrorMetres = 0.01 };
    private static readonly SceneSettings Walk = Home with { Seconds = 16, SpeedMetresPerSecond = new(0.5, 0.9) };
    private static readonly SceneSettings Pausing = Home with { Seconds = 10, ClosingSilenceSeconds = 2 };

    private static readonly Fault[] Faults =
    [
        new("Swapped", FaultKind.Swapped, Walk, rig => rig.Swap()),
        new("1 to 10 ms late", FaultKind.Offset, Walk, rig => rig.StartLate(0.001, 0.01)),
        new("10 ms to 3 s late", FaultKind.Offset, Walk, rig => rig.StartLate(0.01, 3)),
        new("Drift of 200 ppm", FaultKind.Drift, Walk, rig => rig.Drift(200e-6)),
        new("Speed of sound off by 3 %", FaultKind.SpeedOfSound, Walk, rig => rig.MisstateSpeed(0.03)),
        new("Inverted", FaultKind.Inverted, Walk, rig => rig.Invert()),
        new("3 ms lost midway", FaultKind.LostSamples, Walk, rig => rig.LoseSamples()),
        new("Rotated midway", FaultKind.Rotated, Walk, rig => rig.Rotate()),
        new("Only noise", FaultKind.NoSound, Home, rig => rig.ReplaceWithNoise()),
        new("Unrelated takes", FaultKind.Unrelated, Walk with { Seconds = 30 }, rig => rig.ReplaceWithOtherTakes()),
        new("Common hiss at -20 dB", FaultKind.CommonNoise, Pausing with { Faults = new() { HissDb = -20 } }, _ => []),
        new("Common buzz at -20 dB", FaultKind.CommonNoise, Pausing with { Faults = new() { BuzzDb = -20 } }, _ => []),
        new("Crosstalk at -30 dB", FaultKind.Crosstalk, Pausing with { Faults = new() { CrosstalkDb = -30 } }, _ => []),
    ];

    private static readonly Fault[] SoundRigs =
    [
        new("Bare room", null, Home with { LivedIn = false }, _ => []),
        new("Lived-in room", null, Home, _ => []),
        new("Lived-in room with a fan", null, Home with { SteadySourceCount = 1 }, _ => []),
        new("Lived-in room, source at rest", null, Home with { SpeedMetresPerSecond = 0 }, _ => []),
    ];

    public static void Run(Study study) => Print(study, Faults, sounds: null);

    /// <summary>Sound rigs alone, which are cheaper, so that a rare false alarm shows.</summary>
    public static void FalseAlarms(Study study) => Print(study, SoundRigs, sounds: null);

    /// <summary>After a talker's walk of 30 s around the room.</summary>
    public static void Misplaced(Study study)
    {
        SceneSettings tour = Home with { Seconds = 30, Tour = true };
        Fault Moved(int count, double metres) =>
            new($"{count} microphones, one off by {metres} m", FaultKind.Misplaced, tour with { MicrophoneCount = count },
                rig => rig.Move(metres));
        Print(study, [Moved(6, 0.2), Moved(6, 1), Moved(8, 0.2), Moved(8, 1), new("None off", null, tour, _ => [])],
            study.Speech);
    }

    private static void Print(Study study, Fault[] faults, SoundLibrary? sounds)
    {
        Table.Header("Case", "Scenes", "Any finding", "Named rightly", "An innocent microphone blamed");
        foreach (Fault fault in faults)
        {
            var outcomes = study.Over(fault.Settings, scene => Check(study, new Sabotage(scene), fault), sounds);
            Table.Row(
                fault.Name,
                $"{outcomes.Length}",
                $"{outcomes.Count(one => one.IsFlagged)}",
                $"{outcomes.Count(one => one.IsNamed)}",
                $"{outcomes.Count(one => one.IsUnjust)}");
        }
    }

    private static (bool IsFlagged, bool IsNamed, bool IsUnjust) Check(Study study, Sabotage rig, Fault fault)
    {
        int[] guilty = fault.Apply(rig);
        using var audio = Recording.FromSamples(rig.Audio, Acoustics.SampleRate);
        IReadOnlyList<Finding> findings =
            new RigChecker(new MicrophoneArray(rig.Positions), study.Model.Delays!, rig.Options).Check(audio).Findings;
        bool IsRight(Finding finding) => finding.Channels.SequenceEqual(guilty.Order())
            && (finding.Kind == fault.Kind || (finding.Kind == FaultKind.MisplacedOrOffset
                && fault.Kind is FaultKind.Misplaced or FaultKind.Offset or FaultKind.Drift));

        // What went wrong is listed apart from the table.
        if (findings.Count(IsRight) != findings.Count || (findings.Count == 0 && fault.Kind is not null))
        {
            Console.Error.WriteLine($"{fault.Name} [{string.Join(' ', guilty)}] of {rig.Audio.Length}: "
                + string.Join(' ', findings.Select(finding => finding.Problem)));
        }

        return (findings.Count > 0, findings.Any(IsRight), findings.Any(finding => finding.Channels.Except(guilty).Any()));
    }

    /// <summary>A kind of scene, what is done to it, and the finding that should follow.</summary>
    private sealed record Fault(string Name, FaultKind? Kind, SceneSettings Settings, Func<Sabotage, int[]> Apply);
}
