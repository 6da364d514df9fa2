using System.CommandLine;
using Wav2Pos.Cli.Options;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Diagnosis;

namespace Wav2Pos.Cli.Commands;

internal static class CheckCommand
{
    private const string Description = """
        Tests a recording of one source against its microphone file: dead, clipped, duplicated, inverted, swapped and rotated
        channels, common noise, wrong positions, clocks, and the speed of sound. Exits with 3 if it finds a problem.
        Example: wav2pos check take.wav --mics mics.csv --room 6x4.5x2.8
        """;

    public static Command Create()
    {
        var command = new Command("check", Description);
        var rig = new RigOptions(command);
        var delays = new Option<string>("--delays")
        {
            HelpName = "NAME|FILE",
            Description = "The delay scores to judge by: onset, gcc-phat, or a model file. [default: onset]",
        };
        command.Add(delays);
        command.SetAction(parsed =>
        {
            RigReport report = Check(rig, parsed, parsed.GetValue(delays) ?? "onset");
            StandardOutput.Write(writer => Write(writer, report));
            return report.Findings.Count > 0 ? ExitCode.ProblemFound : ExitCode.Success;
        });
        return command;
    }

    private static RigReport Check(RigOptions rig, ParseResult parsed, string delays)
    {
        // Ctrl+C ends live input, and what has come so far is checked.
        using var interrupt = new Interrupt();
        using Take take = rig.Open(parsed, endOfInput: interrupt.Token);
        using var progress = new ProgressBar("Checking");
        return new RigChecker(take.Microphones, MethodOptions.DelaysByName(delays), take.Options)
            .Check(take.Recording, progress, rig.IsStandardInput(parsed) ? default : interrupt.Token);
    }

    private static void Write(TextWriter writer, RigReport report)
    {
        foreach (Finding finding in report.Findings)
        {
            writer.WriteLine($"Problem: {finding.Problem}");
            writer.WriteLine($"  {finding.Advice}");
        }

        foreach (string untested in report.Untested)
        {
            writer.WriteLine($"Not tested: {untested}");
        }

        writer.WriteLine((report.Findings.Count, report.Untested.Count) switch
        {
            (0, 0) => "No problem found.",
            (0, _) when report.HasTestedPositions =>
                "Not fully verified. No problem found in the rest, but the lines above say what could not be tested.",
            (0, _) => "Not verified: the order, positions and timing of the microphones could not be tested.",
            (1, _) => "1 problem found.",
            (var count, _) => $"{count} problems found.",
        });
    }
}
