using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.General.Training;

/// <summary>Cuts training frames out of simulated scenes.</summary>
internal static class TrainingScene
{
    /// <summary>Where each source that sounds at this sample is.</summary>
    public static Point3[] SourcesAt(this Scene scene, int sample)
    {
        double seconds = (double)sample / Acoustics.SampleRate;
        return [.. scene.Truth.Where(point => point.Active && Math.Abs(point.TimeSeconds - seconds) <= 0.02)
            .Select(point => point.Source).Distinct().Select(source => scene.PositionAt(source, seconds))];
    }

    /// <summary>The centre of a window inside the scene, at a time when something sounds if so many tries find one.</summary>
    public static int DrawCentre(this Scene scene, Random random, int windowLength, int tries)
    {
        int centre;
        do
        {
            centre = random.Next(windowLength / 2, scene.Audio[0].Length - (windowLength / 2));
        }
        while (scene.SourcesAt(centre).Length == 0 && --tries > 0);
        return centre;
    }

    /// <summary>Fills a frame from the given channels. The one after the last microphone is the emitted signal.</summary>
    public static void Cut(this Scene scene, IReadOnlyList<int> channels, int centre, Frame frame)
    {
        foreach ((float[] window, int channel) in frame.Samples.Zip(channels))
        {
            float[] samples = channel < scene.Audio.Length ? scene.Audio[channel] : scene.SourceAudio!;
            samples.AsSpan(centre - (window.Length / 2), window.Length).CopyTo(window);
        }
    }
}
