namespace Wav2Pos.Cli.Terminal;

/// <summary>A fresh <see cref="ProgressBar"/> for each stage of a long job, since stages go at different speeds.</summary>
internal sealed class StageBars : IProgress<(string Stage, double Done)>, IDisposable
{
    private ProgressBar? bar;

    public void Report((string Stage, double Done) value)
    {
        if (bar?.Label != value.Stage)
        {
            bar?.Dispose();
            bar = new ProgressBar(value.Stage);
        }

        bar.Report(value.Done);
    }

    public void Dispose() => bar?.Dispose();
}
