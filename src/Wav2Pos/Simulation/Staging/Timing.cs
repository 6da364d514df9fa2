namespace Wav2Pos.Simulation.Staging;

/// <summary>How much of a scene is rendered, and when its sources may sound. All are counts of samples.</summary>
/// <param name="PreRoll">How long the signals run before the rendered audio, so that the room already reverberates.</param>
/// <param name="Length">Of the rendered audio.</param>
/// <param name="OpeningSilence">How much of it passes before the sources start.</param>
/// <param name="ClosingSilence">How much of it is left when they stop.</param>
/// <param name="Margins">How much of it lies before and after the length that was asked for, for loose recorders.</param>
internal readonly record struct Timing(int PreRoll, int Length, int OpeningSilence, int ClosingSilence, int Margins)
{
    public static Timing Of(SceneSettings settings, int preRoll, LooseRecorders recorders) => new(
        preRoll,
        recorders.SamplesBefore + Samples(settings.Seconds) + recorders.SamplesAfter,
        recorders.SamplesBefore + Samples(settings.OpeningSilenceSeconds),
        Samples(settings.ClosingSilenceSeconds) + recorders.SamplesAfter,
        recorders.SamplesBefore + recorders.SamplesAfter);

    private static int Samples(double seconds) => Sounds.Synthesiser.Samples(seconds);
}
