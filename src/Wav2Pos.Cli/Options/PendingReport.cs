using Wav2Pos.Audio;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Reporting;

namespace Wav2Pos.Cli.Options;

/// <summary>A report that fills while a command locates, and takes the command's warnings when it is saved.</summary>
internal sealed class PendingReport
{
    private readonly string path;
    private bool isComplete;

    public PendingReport(TrackReport report, Recording audio, string path)
    {
        (Report, this.path) = (report, path);
        report.Listen(audio);
    }

    public TrackReport Report { get; }

    /// <summary>Passes each row on as it comes.</summary>
    public IEnumerable<TrackPoint> Follow(IEnumerable<TrackPoint> track)
    {
        foreach (TrackPoint row in track)
        {
            Report.Add(row);
            yield return row;
        }

        isComplete = true;
    }

    public void Save()
    {
        if (!isComplete)
        {
            Messages.Warn($"The track's reader stopped early, so {path} ends there too. Use -o for the whole recording.");
        }

        foreach (string warning in Messages.Warnings)
        {
            Report.Warn(warning);
        }

        Report.Save(path);
    }
}
