using System.Diagnostics;

namespace Wav2Pos.Cli.Terminal;

/// <summary>One redrawn line on standard error with the share done and the time left. Silent in a pipe.</summary>
internal sealed class ProgressBar(string label) : IProgress<double>, IDisposable
{
    private const int Width = 24;
    private static readonly TimeSpan RedrawInterval = TimeSpan.FromMilliseconds(250);
    private static int drawnLength;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private (double Fraction, TimeSpan Time)? first;
    private TimeSpan drawnAt;

    /// <summary>The text before the bar, which may change as the work goes.</summary>
    public string Label { get; set; } = label;

    public static void Erase()
    {
        if (Interlocked.Exchange(ref drawnLength, 0) is > 0 and int length)
        {
            Console.Error.Write($"\r{new string(' ', length)}\r");
        }
    }

    /// <param name="value">The share done, from 0 to 1. Resumed work need not start at 0.</param>
    public void Report(double value)
    {
        TimeSpan now = clock.Elapsed;
        (double startFraction, TimeSpan startTime) = first ??= (value, now);
        if (Console.IsErrorRedirected || now - drawnAt < RedrawInterval || value <= startFraction)
        {
            return;
        }

        double done = Math.Min(value, 1), secondsLeft = (now - startTime).TotalSeconds * (1 - done) / (value - startFraction);
        string bar = new string('#', (int)(done * Width)).PadRight(Width, '-');
        string timeLeft = $"{Math.Floor(secondsLeft / 60):0}:{Math.Floor(secondsLeft % 60):00}";
        string line = $"{Label} [{bar}] {100 * done,3:0} %  {timeLeft} left";
        Console.Error.Write($"\r{line.PadRight(drawnLength)}");
        (drawnLength, drawnAt) = (line.Length, now);
    }

    public void Dispose() => Erase();
}
