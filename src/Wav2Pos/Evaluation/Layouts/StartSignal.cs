using System.Numerics.Tensors;
using Wav2Pos.Audio;
using static System.FormattableString;

namespace Wav2Pos.Evaluation.Layouts;

/// <summary>
/// Finds when LuViRA's motion capture started, in a take's Sync.wav. The signal's shape is not documented, so it may be any
/// that stands out from the level before it: a pulse, a step, a tone or a train of pulses.
/// </summary>
internal static class StartSignal
{
    /// <summary>Resampling rings for this long at a file's ends.</summary>
    private const int EdgeSamples = 80;

    /// <summary>Shares of the peak: a signal starts where it passes the first, and before that stays under the second.</summary>
    private const float OnsetShare = 0.3f, QuietShare = 0.1f;

    /// <summary>Signals that lie further apart than this are separate.</summary>
    private const double GapSeconds = 0.25;

    /// <summary>The time in the audio at which raw truth starts. When that is unclear it says so, and what it assumes.</summary>
    /// <param name="folder">The take.</param>
    /// <param name="captureSeconds">How long the motion capture ran, after which a second signal may mark its end.</param>
    /// <param name="warn">Told of any doubt.</param>
    public static double SecondsIn(string folder, double captureSeconds, Action<string>? warn)
    {
        const string Remedy = "If that is wrong, so is every score. To set the time yourself, give a gt_positions.csv.";
        string? path = Directory.EnumerateFiles(folder).Where(AudioFiles.IsAudio)
            .FirstOrDefault(file => Path.GetFileNameWithoutExtension(file).Equals("sync", StringComparison.OrdinalIgnoreCase));
        List<double> onsets = path is null ? [] : Onsets(path);
        if (onsets.Count == 0)
        {
            string cause = path is null ? $"{folder} has no Sync.wav" : $"{path} holds no clear start signal";
            warn?.Invoke($"{cause}, so the motion capture is taken to start with the audio. {Remedy}");
            return 0;
        }

        if (onsets.Count > 1 && Math.Abs(onsets[1] - onsets[0] - captureSeconds) > GapSeconds)
        {
            warn?.Invoke(Invariant(
                $"{path} holds {onsets.Count} signals, and the first, at {onsets[0]:0.00} s, is taken for the start. {Remedy}"));
        }

        return onsets[0];
    }

    /// <summary>In seconds. None unless the first comes out of quiet.</summary>
    private static List<double> Onsets(string path)
    {
        using var recording = Recording.Open(path);
        float[] samples = recording.ReadToEnd()[0];
        if (samples.Length < 4 * EdgeSamples)
        {
            return [];
        }

        Span<float> level = samples.AsSpan(EdgeSamples..^EdgeSamples);
        TensorPrimitives.Subtract(level, TensorPrimitives.Sum(level[..EdgeSamples]) / EdgeSamples, level);
        TensorPrimitives.Abs(level, level);
        float peak = TensorPrimitives.Max(level);
        List<int> onsets = [];
        for (int n = 0, lastLoud = 0; n < level.Length; n++)
        {
            if (level[n] > OnsetShare * peak)
            {
                if (onsets.Count == 0 || n - lastLoud > GapSeconds * Acoustics.SampleRate)
                {
                    onsets.Add(n);
                }

                lastLoud = n;
            }
        }

        bool isClear = onsets.Count > 0 && onsets[0] > 2 * EdgeSamples
            && TensorPrimitives.Max(level[..(onsets[0] - EdgeSamples)]) < QuietShare * peak;
        return isClear ? [.. onsets.Select(n => (double)(EdgeSamples + n) / Acoustics.SampleRate)] : [];
    }
}
