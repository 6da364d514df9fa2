using System.CommandLine;
using Wav2Pos.Delays;
using Wav2Pos.Neural;

namespace Wav2Pos.Cli.Options;

/// <summary>The options that choose a method and its networks.</summary>
internal sealed class MethodOptions
{
    private readonly Option<string> method = new("--method")
    {
        HelpName = "wav2pos|srp-phat",
        Description = "How to find the source in each frame. srp-phat needs no network. [default: wav2pos]",
    };

    private readonly Option<string> model = new("--model")
    {
        HelpName = "NAME|FILE",
        Description = "For wav2pos: general, or a model file. [default: general]",
    };

    private readonly Option<string> delays = new("--delays")
    {
        HelpName = "NAME|FILE",
        Description = "Delay scores in place of the method's own: gcc-phat, onset, or a model file.",
    };

    public MethodOptions(Command command) => Array.ForEach([method, model, delays], command.Add);

    public string?[] InputPaths(ParseResult parsed) => [parsed.GetValue(model), parsed.GetValue(delays)];

    public LocationMethod Read(ParseResult parsed)
    {
        DelayModel? scores = parsed.GetValue(delays) is { } name ? Wav2PosModel.LoadDelays(name) : null;
        return (parsed.GetValue(method) ?? "wav2pos", parsed.GetValue(model)) switch
        {
            ("wav2pos", var chosen) => Wav2PosModel.Load(chosen ?? "general", scores),
            ("srp-phat", null) => LocationMethod.SrpPhat(scores),
            ("srp-phat" and var other, _) => throw new InputException($"--method {other} takes no --model. Leave out one of them."),
            (var unknown, _) => throw new InputException($"--method cannot be '{unknown}'. Give {method.HelpName}."),
        };
    }
}
