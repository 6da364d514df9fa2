using System.CommandLine;
using Wav2Pos.Audio;
using Wav2Pos.Cli.Options;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Files;
using Wav2Pos.Neural.Site;

namespace Wav2Pos.Cli.Commands;

internal static class DenoiseCommand
{
    private const string Description = """
        Writes a site model's reconstruction of every channel, at 16 kHz. It removes noise, and much of the treble with it.
        Example: wav2pos denoise take.wav --mics mics.csv --model luvira-paper -o clean.wav
        """;

    public static Command Create()
    {
        var model = new Option<string>("--model")
        {
            HelpName = "NAME|FILE",
            Description = "A site model of this array.",
            Required = true,
        };
        var output =
            new Option<string>("--output", "-o") { HelpName = "FILE", Description = "The WAV file to write.", Required = true };
        var command = new Command("denoise", Description) { model, output };
        var rig = new RigOptions(command);
        command.SetAction(parsed =>
        {
            string path = parsed.GetRequiredValue(output);
            OutputGuard.Check([path], [.. rig.InputPaths(parsed), parsed.GetValue(model)]);
            var denoiser = new Denoiser(parsed.GetRequiredValue(model));
            using var interrupt = new Interrupt();
            using Take take = rig.Open(parsed, endOfInput: interrupt.Token);
            using var progress = new ProgressBar("Denoising");
            WavFile.Write(path, denoiser.Denoise(take.Recording, take.Microphones, Messages.Warn, progress, interrupt.Token));
            return ExitCode.Success;
        });
        return command;
    }
}
