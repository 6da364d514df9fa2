using System.CommandLine;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Evaluation;
using Wav2Pos.Neural.Site.Training;

namespace Wav2Pos.Cli.Options;

/// <summary>The options that say what a network learns a site from: recordings, simulated scenes or both.</summary>
internal sealed class DataOptions
{
    private readonly Option<string> data =
        new("--data") { HelpName = "DIR", Description = "Recordings with their truth: scenes, or LuViRA's takes." };
    private readonly Option<string> takes =
        new("--takes") { HelpName = "LIST", Description = "Only these of --data, as in music*,speech0001." };
    private readonly Option<int?> scenes = new("--scenes")
    {
        HelpName = "N",
        Description = "How many scenes to simulate, by the options below. [default: 3000, or 0 with --data]",
    };

    private readonly SceneOptions simulation;

    public DataOptions(Command command)
    {
        Array.ForEach<Option>([data, takes, scenes], command.Add);
        simulation = new SceneOptions(command, new TrainingData().Simulation);
    }

    public TrainingData Read(ParseResult parsed) => new()
    {
        Takes = (parsed.GetValue(data), parsed.GetValue(takes)) switch
        {
            (null, null) => null,
            (null, _) => throw new InputException("--takes picks from a data set. Give its folder with --data."),
            (var folder, null) => DataSet.Open(folder, Messages.Warn),
            var (folder, names) => DataSet.Open(folder, Messages.Warn).Matching(OptionValues.List(names)),
        },
        Scenes = parsed.GetValue(scenes),
        Simulation = simulation.ReadSettings(parsed),
        Sounds = simulation.ReadSounds(parsed),
    };
}
