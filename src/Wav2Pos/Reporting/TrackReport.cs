using Wav2Pos.Audio;
using Wav2Pos.Files;
using Wav2Pos.Geometry;
using static System.FormattableString;

namespace Wav2Pos.Reporting;

/// <summary>
/// Gathers a track with its audio, and writes them as one HTML page that needs no network. The page covers the first four hours,
/// so that endless input cannot fill the memory.
/// </summary>
/// <param name="title">The heading, such as the recording's name.</param>
/// <param name="microphones">As they were given to the <see cref="Locator"/>.</param>
/// <param name="options">Likewise. They tell the room, and what the rows stand for.</param>
public sealed class TrackReport(string title, MicrophoneArray microphones, LocatorOptions? options = null)
{
    internal const int MaxHours = 4;
    internal const int MaxSeconds = MaxHours * 3600;

    private readonly LocatorOptions options = options ?? new LocatorOptions();
    private readonly List<TrackPoint> track = [];
    private readonly List<string> warnings = [];
    private readonly List<Point3> steadySources = [];
    private ReportedMicrophone[] shown = [.. microphones.Select(microphone => new ReportedMicrophone(microphone))];
    private Soundtrack? soundtrack;
    private bool isCut;

    /// <summary>Where the sources really were. A source with a single row is at rest.</summary>
    public IReadOnlyList<TruthPoint> Truth { get; init; } = [];

    /// <summary>Further HTML for the end of the page.</summary>
    internal string Section { get; init; } = "";

    /// <summary>Keeps one microphone's sound, compressed, as the recording is read. Call it before locating.</summary>
    public void Listen(Recording audio)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(audio.ChannelCount, microphones.Count);
        soundtrack = soundtrack is null
            ? new Soundtrack(audio.ChannelCount, MaxSeconds)
            : throw new InvalidOperationException("A report holds one recording.");
        audio.BlockRead += soundtrack.Add;
    }

    /// <summary>Adds a row of the track. Rows may come in any order.</summary>
    public void Add(TrackPoint row)
    {
        if (row.TimeSeconds <= MaxSeconds)
        {
            track.Add(row);
        }
        else if (options.Mode == TrackingMode.Static)
        {
            track.Add(row with { TimeSeconds = MaxSeconds });
        }
        else
        {
            isCut = true;
        }
    }

    /// <summary>Marks a fan or the like in the room. It suits <see cref="LocatorOptions.SteadySourceFound"/>.</summary>
    public void AddSteadySource(Point3 position) => steadySources.Add(position);

    /// <summary>Adds a line to the page's warnings, from any thread. It suits <see cref="LocatorOptions.Warn"/>.</summary>
    public void Warn(string text)
    {
        lock (warnings)
        {
            warnings.Add(text);
        }
    }

    /// <summary>Shows microphones where they were found. Those with a new position are marked as estimated.</summary>
    /// <param name="completed">The same microphones in the same order, with the positions that were found.</param>
    /// <param name="uncertaintyMetres">A value or null for each microphone.</param>
    public void ShowEstimated(MicrophoneArray completed, IReadOnlyList<double?>? uncertaintyMetres = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(completed.Count, microphones.Count);
        ArgumentOutOfRangeException.ThrowIfNotEqual(uncertaintyMetres?.Count ?? completed.Count, completed.Count);
        shown = [.. microphones.Select((given, index) => completed[index].Position is { } found && found != given.Position
            ? new ReportedMicrophone(completed[index], IsEstimated: true, uncertaintyMetres?[index])
            : new ReportedMicrophone(given))];
    }

    /// <summary>Writes the page, once the recording has been read. If that fails, an existing file stays as it was.</summary>
    public void Save(string path)
    {
        if (isCut || soundtrack is { IsCut: true })
        {
            WarnEverywhere($"The report shows only the first {MaxHours} hours, its limit. Split the recording to see the rest.");
        }

        soundtrack?.Finish();
        double seconds = Math.Max(soundtrack?.Seconds ?? 0, track.Select(row => row.TimeSeconds).DefaultIfEmpty().Max());
        var comparison = new TruthComparison(track, Truth, seconds, options.Mode == TrackingMode.Static);
        if (Truth.Count > 0 && comparison.Instants.Count == 0)
        {
            WarnEverywhere(Invariant($"No row of the truth lies within the recording's {seconds:0.#} s, so it is not shown. ")
                + "Give its times in seconds from the start of the audio.");
        }

        var data = new PageData(title, seconds, options, shown, track, comparison)
        {
            Warnings = [.. warnings.Distinct()],
            SteadySources = steadySources,
            HeardMicrophone = soundtrack?.Channel is { } channel ? microphones[channel].Name : null,
        };
        AtomicFile.Write(path, stream => PageTemplate.Write(stream, "report.html", title, data.Write, soundtrack, Section));
    }

    private void WarnEverywhere(string text)
    {
        Warn(text);
        options.Warn?.Invoke(text);
    }
}
