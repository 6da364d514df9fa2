using System.CommandLine;
using Wav2Pos.Delays;

namespace Wav2Pos.Cli.Options;

/// <summary>The options that choose a method and its networks.</summary>
internal sealed class MethodOptions
{
    private readonly Option<string> method = new("--method")
    {
        HelpName = "wav2pos|srp-phat|multilat",
        Description = "How to find the source in each frame. srp-phat and multilat need no network. [default: wav2pos]",
    };

    private readonly Option<string> model = new("--model")
    {
        HelpName = "NAME|FILE",
        Description = "For wav2pos: general, luvira, luvira-paper, or a model file. [default: general]",
    };

    private readonly Option<string> delays = new("--delays")
    {
        HelpName = "NAME|FILE",
        Description = "Delay scores in place of the method's own: gcc-phat, onset, or a model file.",
    };

    public MethodOptions(Command command) => Array.ForEach([method, model, delays], command.Add);

    public static Option<int?> NewThreadsOption() =>
        new("--threads") { HelpName = "N", Description = "How many threads may work. [default: one per core, up to 8]" };

    /// <summary>What --method or else --model would choose by this name.</summary>
    public static LocationMethod ByName(string name) => name switch
    {
        "wav2pos" => LocationMethod.General(),
        "srp-phat" => LocationMethod.SrpPhat(),
        "multilat" => LocationMethod.Multilat(),
        _ => Model(name, delays: null),
    };

    /// <summary>What --delays would choose by this name.</summary>
    public static DelayModel DelaysByName(string name) => name switch
    {
        "onset" => DelayModel.Onset(),
        "gcc-phat" => DelayModel.GccPhat,
        _ => Builds.LoadDelays(name),
    };

    /// <summary>A name for the choice, for a table.</summary>
    public string Describe(ParseResult parsed) =>
        (parsed.GetValue(model) ?? parsed.GetValue(method) ?? "wav2pos")
            + (parsed.GetValue(delays) is { } name ? $" with {name}" : "");

    public string?[] InputPaths(ParseResult parsed) => [parsed.GetValue(model), parsed.GetValue(delays)];

    public LocationMethod Read(ParseResult parsed)
    {
        DelayModel? scores = parsed.GetValue(delays) is { } name ? DelaysByName(name) : null;
        return (parsed.GetValue(method) ?? "wav2pos", parsed.GetValue(model)) switch
        {
            ("wav2pos", var chosen) => Model(chosen ?? "general", scores),
            ("srp-phat", null) => LocationMethod.SrpPhat(scores),
            ("multilat", null) => LocationMethod.Multilat(scores),
            (("srp-phat" or "multilat") and var other, _) =>
                throw new InputException($"--method {other} takes no --model. Leave out one of them."),
            (var unknown, _) => throw new InputException($"--method cannot be '{unknown}'. Give {method.HelpName}."),
        };
    }

    private static LocationMethod Model(string name, DelayModel? delays) =>
        name == "general" ? LocationMethod.General(delays: delays) : Builds.LoadMethod(name, delays);
}
