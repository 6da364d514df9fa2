using System.CommandLine;
using System.Globalization;
using Wav2Pos.Evaluation;

namespace Wav2Pos.Cli.Options;

/// <summary>The options that say what a method is given when it is scored.</summary>
internal sealed class ConditionOptions
{
    private readonly Option<string> setups = new("--setup")
    {
        HelpName = "LIST",
        Description = "1a; 1b adds the emitted signal; 2a and 2b add unplaced microphones. [default: 1a]",
    };

    private readonly Option<string> counts = new("--microphones")
    {
        HelpName = "LIST",
        Description = "Score random subsets of these sizes, as in 5,7,9. [default: all]",
    };
    private readonly Option<int?> seed = new("--seed") { HelpName = "N", Description = "Decides the subsets. [default: 1]" };
    private readonly Option<bool> noTrack = new("--no-track")
    {
        Description = "Score each frame's own estimate, as the paper does.",
    };
    private readonly Option<bool> noRoom = new("--no-room") { Description = "Do not tell the method the scenes' rooms." };
    private readonly Option<int?> sources = new("--sources")
    {
        HelpName = "N",
        Description = "Look for N sources. [default: as many as the truth has]",
    };
    private readonly Option<string> height = new("--height")
    {
        HelpName = "Z",
        Description = "The height of the source in metres, if it is known.",
    };
    private readonly Option<string> speed = new("--speed-of-sound") { HelpName = "V", Description = "In m/s. [default: 343]" };
    private readonly Option<int?> threads = MethodOptions.NewThreadsOption();

    public ConditionOptions(Command command) =>
        Array.ForEach<Option>([setups, counts, seed, noTrack, noRoom, sources, height, speed, threads], command.Add);

    /// <summary>Every setup with every number of microphones.</summary>
    public EvaluationOptions[] Read(ParseResult parsed)
    {
        var usual = new LocatorOptions();
        var shared = new EvaluationOptions
        {
            Seed = parsed.GetValue(seed) ?? 1,
            UseRoom = !parsed.GetValue(noRoom),
            Sources = parsed.GetValue(sources),
            Locator = usual with
            {
                Mode = parsed.GetValue(noTrack) ? TrackingMode.Untracked : TrackingMode.Tracked,
                Height = parsed.GetValue(height) is { } z ? OptionValues.Number(height.Name, z, -1e6, 1e6, "metres") : null,
                SpeedOfSound = parsed.GetValue(speed) is { } v
                    ? OptionValues.Number(speed.Name, v, 100, 2000, "m/s")
                    : usual.SpeedOfSound,
                Threads = parsed.GetValue(threads) ?? usual.Threads,
            },
        };
        return [.. from setup in OptionValues.List(parsed.GetValue(setups)).DefaultIfEmpty("1a")
                   from count in OptionValues.List(parsed.GetValue(counts)).DefaultIfEmpty("all")
                   select shared with { Setup = ReadSetup(setup), KnownMicrophones = ReadCount(count) }];
    }

    private static Setup ReadSetup(string name) => name.ToLowerInvariant() switch
    {
        "1a" => Setup.Plain,
        "1b" => Setup.SourceAudio,
        "2a" => Setup.UnknownMicrophones,
        "2b" => Setup.UnknownMicrophones | Setup.SourceAudio,
        _ => throw new InputException($"--setup cannot be '{name}'. Give 1a, 1b, 2a or 2b, or several with commas between."),
    };

    private static int? ReadCount(string text) =>
        text == "all" ? null
        : int.TryParse(text, CultureInfo.InvariantCulture, out int count) && count > 0 ? count
        : throw new InputException($"--microphones cannot be '{text}'. Give numbers of microphones, as in 5,7,all.");
}
