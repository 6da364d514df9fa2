using System.CommandLine;
using Wav2Pos.Cli.Options;
using Wav2Pos.Neural.General.Training;

namespace Wav2Pos.Cli.Commands;

internal static class TrainGeneralCommand
{
    private const string Description = """
        Trains a model for any room, on random simulated rooms. The defaults are those of the embedded one.
        Example: wav2pos train general --sounds sounds -o mine.safetensors
        """;

    public static Command Create()
    {
        var sounds = new Option<string>("--sounds")
        {
            HelpName = "DIR",
            Description = "A folder of WAV or FLAC files.",
            Required = true,
        };
        var rooms = new Option<int?>("--rooms") { HelpName = "N", Description = "How many rooms each network learns from." };
        var onsetSteps = new Option<int?>("--onset-steps") { HelpName = "N", Description = "Steps for the onset network." };
        var onsetFrom = new Option<string>("--onset-from")
        {
            HelpName = "NAME|FILE",
            Description = "Take this general model's onset network instead.",
        };
        var steps = new Option<int?>("--steps") { HelpName = "N", Description = "Steps for wav2pos." };
        var noAudio = new Option<bool>("--no-audio-tokens")
        {
            Description = "Give wav2pos only delays and positions, as an ablation.",
        };
        var command = new Command("general", Description) { sounds, rooms, onsetSteps, onsetFrom, steps, noAudio };
        var shared = new TrainOptions(command);
        command.SetAction(parsed =>
        {
            var usual = new GeneralTraining(parsed.GetRequiredValue(sounds));
            GeneralTraining training = usual with
            {
                Rooms = parsed.GetValue(rooms) ?? usual.Rooms,
                OnsetSteps = parsed.GetValue(onsetSteps) ?? usual.OnsetSteps,
                OnsetFrom = parsed.GetValue(onsetFrom),
                Steps = parsed.GetValue(steps) ?? usual.Steps,
                AudioTokens = !parsed.GetValue(noAudio),
            };
            return shared.Run(parsed, training.Run);
        });
        return command;
    }
}
