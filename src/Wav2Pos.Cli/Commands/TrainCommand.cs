using System.CommandLine;

namespace Wav2Pos.Cli.Commands;

internal static class TrainCommand
{
    private const string Description = """
        Trains a model. After Ctrl+C or a kill, the same command resumes.
        Example: wav2pos train general --sounds LibriSpeech/train-clean-100 -o mine.safetensors
        """;

    public static Command Create() => new("train", Description) { TrainGeneralCommand.Create() };
}
