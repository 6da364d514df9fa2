using System.CommandLine;
using System.CommandLine.Help;

namespace Wav2Pos.Cli.Commands;

/// <summary>The command that holds all the others.</summary>
internal static class Wav2PosCommand
{
    private const string Description = """
        Finds where a sound is in 3D, from microphones scattered around a room.
        Example: wav2pos locate take.wav --mics mics.csv -o track.csv
        """;

    public static Command Create()
    {
        var root = new Command("wav2pos", Description)
        {
            new HelpOption { Recursive = true },
            new VersionOption(),
            DemoCommand.Create(),
            LocateCommand.Create(),
            EventsCommand.Create(),
            CheckCommand.Create(),
            CalibrateCommand.Create(),
            SimulateCommand.Create(),
            EvaluateCommand.Create(),
        };
        Array.ForEach(Builds.LibtorchCommands(), root.Add);
        return root;
    }
}
