using System.CommandLine;
using Wav2Pos.Audio;
using Wav2Pos.Calibration;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Geometry;

namespace Wav2Pos.Cli.Options;

/// <summary>The options about microphones that are unmeasured or rough, and the pass over the audio that finds them.</summary>
internal sealed class CalibrationOptions
{
    private readonly Option<string> micsOut = new("--mics-out")
    {
        HelpName = "FILE",
        Description = "Write the microphones, with the unmeasured ones found and their uncertainty.",
    };

    private readonly Option<bool> refine =
        new("--refine-mics") { Description = "The positions are rough, within half a metre: improve them first." };

    public CalibrationOptions(Command command) => Array.ForEach<Option>([micsOut, refine], command.Add);

    public string? OutputPath(ParseResult parsed) => parsed.GetValue(micsOut) is not "-" ? parsed.GetValue(micsOut)
        : throw new InputException("--mics-out cannot be standard output, which is for the track. Name a file.");

    /// <summary>Finds the microphones, if any need it, and leaves the take unread.</summary>
    /// <param name="parsed">The command line.</param>
    /// <param name="take">The opened recording.</param>
    /// <param name="method">The method that will make the track.</param>
    /// <param name="options">Its options.</param>
    /// <param name="reopen">Opens the audio once more. Null for a pipe.</param>
    /// <param name="sourceAudio">The path of the emitted signal, if any.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>Null for a pipe with unmeasured microphones, which are left as they are.</returns>
    public FoundMicrophones? Find(
        ParseResult parsed,
        Take take,
        LocationMethod method,
        LocatorOptions options,
        Func<Recording>? reopen,
        string? sourceAudio,
        CancellationToken cancellation)
    {
        var finder = new MicrophoneFinder(take.Microphones, method, options) { Refine = parsed.GetValue(refine) };
        if (!finder.NeedsAudio)
        {
            return finder.Find(take.Recording, cancellation: cancellation);
        }

        if (reopen is null)
        {
            const string Why = "Finding microphones takes a pass of its own, and a pipe cannot be read twice.";
            const string Fix = "Record a take to a file, locate it with --mics-out, and give that table as --mics.";
            if (finder.Refine || OutputPath(parsed) is not null)
            {
                throw new InputException($"{Why} {Fix}");
            }

            Messages.Warn($"The microphones without a position are not placed. {Why} {Fix}");
            return null;
        }

        using Recording audio = reopen();
        using Recording? emitted = sourceAudio is null ? null : Recording.Open(sourceAudio);
        using var progress = new ProgressBar("Finding microphones");
        FoundMicrophones found = finder.Find(audio, emitted, progress, cancellation);
        Announce(found);
        return found;
    }

    public static void Announce(FoundMicrophones found)
    {
        foreach (((string name, Point3? at), double? metres) in found.Microphones.Zip(found.UncertaintyMetres))
        {
            if (metres is not null)
            {
                Messages.Note(FormattableString.Invariant($"{name} found at {at} m, give or take {metres:0.00} m"));
            }
        }
    }
}
