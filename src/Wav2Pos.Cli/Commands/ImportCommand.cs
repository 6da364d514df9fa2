using System.CommandLine;
using Wav2Pos.Cli.Options;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Models;

namespace Wav2Pos.Cli.Commands;

internal static class ImportCommand
{
    private const string Description = """
        Turns a PyTorch checkpoint from the paper's authors' code, NGCC-PHAT or wav2pos, into a model file. Runs no code from it.
        Example: wav2pos import model.pth -o studio.safetensors --mean 3.5,4,1.2 --deviation 1.1,1.3,0.3
        """;

    public static Command Create()
    {
        var checkpoint = new Argument<string>("FILE") { Description = "A state dict from torch.save (.pth)." };
        var output = new Option<string>("--output", "-o")
        {
            Description = "The model file to write.",
            HelpName = "FILE",
            Required = true,
        };
        var mean = new Option<string>("--mean")
        {
            Description = "For wav2pos: the mean position of the training sources, in metres. The checkpoint lacks it.",
            HelpName = "X,Y,Z",
        };
        var deviation = new Option<string>("--deviation") { Description = "Their standard deviation.", HelpName = "X,Y,Z" };
        var heads = new Option<int>("--heads")
        {
            Description = "For wav2pos: the number of attention heads.",
            HelpName = "N",
            DefaultValueFactory = _ => 4,
        };

        var command = new Command("import", Description) { checkpoint, output, mean, deviation, heads };
        command.SetAction(parsed =>
        {
            Point3? Point(Option<string> option) =>
                parsed.GetValue(option) is { } text ? OptionValues.Point(option.Name, text) : null;
            var options = new ImportOptions
            {
                PositionMean = Point(mean),
                PositionDeviation = Point(deviation),
                Heads = parsed.GetValue(heads),
            };
            string model = parsed.GetRequiredValue(output);
            Messages.Note($"Wrote {model}: {ModelImporter.Import(parsed.GetRequiredValue(checkpoint), model, options)}.");
            return ExitCode.Success;
        });
        return command;
    }
}
