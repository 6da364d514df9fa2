using Wav2Pos.Files.Tables;
using Wav2Pos.Geometry;
using static System.FormattableString;

namespace Wav2Pos.Files;

/// <summary>The columns of a microphone table that calibration adds: clock_offset_s, clock_drift_ppm and polarity.</summary>
internal sealed class ClockColumns(Table table)
{
    private readonly int offset = table.Find("clockoffset");
    private readonly int drift = table.Find("clockdriftppm", "clockdrift");
    private readonly int polarity = table.Find("polarity");

    /// <summary>The heading and the cells, each with its comma before it, of those columns that say anything.</summary>
    public static (string Heading, Func<Microphone, string> Cells) Format(MicrophoneArray microphones)
    {
        bool hasClocks = microphones.Any(microphone => microphone.Clock is not null);
        bool hasPolarity = hasClocks || microphones.Any(microphone => microphone.IsInverted);

        // Over an hour, a thousandth of a ppm is a millimetre.
        string Clock(Microphone microphone) => microphone.Clock is var (seconds, ppm)
            ? Invariant($",{Math.Round(seconds, 7) + 0.0:0.0000000},{Math.Round(ppm, 3) + 0.0:0.000}")
            : ",,";
        return (
            (hasClocks ? ",clock_offset_s,clock_drift_ppm" : "") + (hasPolarity ? ",polarity" : ""),
            microphone => (hasClocks ? Clock(microphone) : "") + (!hasPolarity ? "" : microphone.IsInverted ? ",-1" : ",1"));
    }

    /// <summary>Adds what a row says to its microphone.</summary>
    public Microphone Complete(Microphone microphone, Row row)
    {
        (double? seconds, double? ppm) = (table.Number(row, offset) / table.UnitsPerSecond(offset), table.Number(row, drift));
        RecorderClock? clock = seconds is null && ppm is null ? null : new RecorderClock(seconds ?? 0, ppm ?? 0);
        return clock is { IsWithinLimits: false }
            ? throw table.Error(row, $"a clock may start up to {RecorderClock.MaxOffsetSeconds} s apart and drift by up to "
                + $"{RecorderClock.MaxDriftPpm} ppm. Give clock_offset_s in seconds, and clock_drift_ppm in parts per million.")
            : microphone with { Clock = clock, IsInverted = IsInverted(row) };
    }

    /// <summary>Other words, such as "cardioid", say nothing of the sign.</summary>
    private bool IsInverted(Row row) => (Cell.IsNumber(row[polarity]) ? table.Number(row, polarity) : null) switch
    {
        null => row[polarity].ToLowerInvariant() is "-" or "inverted" or "reversed" or "negative",
        1 => false,
        -1 => true,
        _ => throw table.Error(row, $"the polarity cannot be {row[polarity]}. Give 1, or -1 for an inverted channel."),
    };
}
