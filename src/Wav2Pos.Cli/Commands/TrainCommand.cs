using System.CommandLine;

namespace Wav2Pos.Cli.Commands;

internal static class TrainCommand
{
    private const string Description = """
        Trains a model. After Ctrl+C or a kill, the same command resumes.
        Example: wav2pos train site --mics mics.csv --room 6x4.5x2.8 --sounds sounds -o room.safetensors
        """;

    public static Command Create() =>
        new("train", Description)
        {
            TrainSiteCommand.Create(),
            TrainNgccCommand.Create(),
            TrainGeneralCommand.Create(),
            TrainBaselineCommand.Create(),
        };
}
