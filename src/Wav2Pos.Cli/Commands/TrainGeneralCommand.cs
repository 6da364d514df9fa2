using System.CommandLine;
using Wav2Pos.Cli.Options;
using Wav2Pos.Neural.General.Training;

namespace Wav2Pos.Cli.Commands;

internal static class TrainGeneralCommand
{
    private const string Description = """
        Trains a model for any room, on random simulated rooms.
        Example: wav2pos train general --sounds sounds -o mine.safetensors
        """;

    public static Command Create()
    {
        var sounds = new Option<string>("--sounds")
        {
            HelpName = "DIR",
            Description = "A folder of audio files.",
            Required = true,
        };
        Option<int> rooms = Count("--rooms", "How many rooms each network learns from.", usual => usual.Rooms);
        Option<int> onsetSteps = Count("--onset-steps", "Steps for the onset network.", usual => usual.OnsetSteps);
        var onsetFrom = new Option<string>("--onset-from")
        {
            HelpName = "NAME|FILE",
            Description = "Take this general model's onset network instead.",
        };
        var startFrom = new Option<string>("--start-from")
        {
            HelpName = "NAME|FILE",
            Description = "Go on from this general model's weights, at half the learning rate.",
        };
        Option<int> steps = Count("--steps", "Steps for wav2pos.", usual => usual.Steps);
        var noAudio = new Option<bool>("--no-audio-tokens")
        {
            Description = "Give wav2pos only delays and positions, as an ablation.",
        };
        var command = new Command("general", Description) { sounds, rooms, onsetSteps, onsetFrom, startFrom, steps, noAudio };
        var shared = new TrainOptions(command);
        command.SetAction(parsed =>
        {
            var training = new GeneralTraining(parsed.GetRequiredValue(sounds))
            {
                Rooms = parsed.GetValue(rooms),
                OnsetSteps = parsed.GetValue(onsetSteps),
                OnsetFrom = parsed.GetValue(onsetFrom),
                StartFrom = parsed.GetValue(startFrom),
                Steps = parsed.GetValue(steps),
                AudioTokens = !parsed.GetValue(noAudio),
            };
            return shared.Run(parsed, training.Run);
        });
        return command;
    }

    private static Option<int> Count(string name, string description, Func<GeneralTraining, int> usual) =>
        new(name) { HelpName = "N", Description = description, DefaultValueFactory = _ => usual(new GeneralTraining("")) };
}
