using System.CommandLine;
using Wav2Pos.Delays;
#if TRAINING
using Wav2Pos.Cli.Commands;
using Wav2Pos.Neural;
#endif

namespace Wav2Pos.Cli;

/// <summary>All that differs between the full build and the small one, which is published without libtorch.</summary>
internal static class Builds
{
#if TRAINING
    public static Command[] LibtorchCommands() =>
        [TrainCommand.Create(), ReproduceCommand.Create(), DenoiseCommand.Create(), ImportCommand.Create()];

    public static LocationMethod LoadMethod(string nameOrPath, DelayModel? delays) => Wav2PosModel.Load(nameOrPath, delays);

    public static DelayModel LoadDelays(string nameOrPath) => Wav2PosModel.LoadDelays(nameOrPath);
#else
    public static Command[] LibtorchCommands() => Array.ConvertAll(["train", "reproduce", "denoise", "import"], Refusing);

    public static LocationMethod LoadMethod(string nameOrPath, DelayModel? delays) =>
        LocationMethod.General(RequireFile(nameOrPath), delays);

    public static DelayModel LoadDelays(string nameOrPath) => DelayModel.Onset(RequireFile(nameOrPath));

    private static InputException NeedsFullBuild(string what) => new(
        $"{what} needs libtorch, which this small build of wav2pos leaves out. Get the full build: in the source, run "
        + "'dotnet pack src/Wav2Pos.Cli' and install the tool as docs/install.md says.");

    private static Command Refusing(string name)
    {
        var command = new Command(name, "Only in the full build, which has libtorch. See docs/install.md.")
        {
            TreatUnmatchedTokensAsErrors = false,
        };
        command.SetAction(int (_) => throw NeedsFullBuild($"'wav2pos {name}'"));
        return command;
    }

    private static string RequireFile(string name) =>
        name is "luvira" or "luvira-paper" ? throw NeedsFullBuild($"The model '{name}'") : name;
#endif
}
