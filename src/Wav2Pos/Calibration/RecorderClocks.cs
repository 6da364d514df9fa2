using Wav2Pos.Audio;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>
/// The clocks of separate recorders, in three steps: their starts from the onsets in their first minutes, their drifts from the
/// onsets across the take, and both exactly from the solver.
/// </summary>
internal sealed class RecorderClocks
{
    /// <summary>Room for a walk of a minute between starts that lie a minute either side of the first.</summary>
    private const int HeadSamples = 180 * Acoustics.SampleRate;

    /// <summary>[channel]: the first channel of its file.</summary>
    private readonly int[] leaders;

    /// <summary>
    /// By leader: how many seconds after the first it starts. One that shares no sound with the rest is absent.
    /// </summary>
    private readonly Dictionary<int, double> starts;

    private RecorderClocks(int[] leaders, Dictionary<int, double> starts) => (this.leaders, this.starts) = (leaders, starts);

    /// <summary>[channel]: the clocks by which the files are lined up for the solver.</summary>
    public RecorderClock[] Starts => [.. leaders.Select(leader => new RecorderClock(starts.GetValueOrDefault(leader), 0))];

    /// <summary>The leader whose clock the times are on.</summary>
    private int First => starts.Keys.Min();

    /// <param name="audio">Unread, with every file from its own start.</param>
    /// <param name="microphones">For their names.</param>
    /// <param name="warn">Told of files that cannot be lined up.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The audio is one file.</exception>
    public static RecorderClocks Find(
        Recording audio, MicrophoneArray microphones, Action<string>? warn, CancellationToken cancellation)
    {
        int[] leaders = [.. audio.Recorders.Select(recorder => Array.IndexOf(audio.Recorders, recorder))];
        int[] distinct = [.. leaders.Distinct()];
        if (distinct.Length < 2)
        {
            throw new InputException($"--free-clocks gives each file its own clock, but {audio.Name} is one file. "
                + "Give a file for each recorder, or leave the option out.");
        }

        // A sound lies later in a file that started earlier.
        Dictionary<int, double> lags = OnsetAlignment.FindLags(ReadHead(audio, distinct, cancellation), cancellation)
            .ToDictionary(entry => distinct[entry.Key], entry => entry.Value / Acoustics.SampleRate);
        double firstLag = lags[lags.Keys.Min()];
        foreach (int lost in distinct.Except(lags.Keys))
        {
            warn?.Invoke($"The clock of {microphones[lost].Name} is undetermined: its first three minutes share no clear sound "
                + "with the other files. Check that it is of the same take, and started within a minute of them.");
        }

        return new RecorderClocks(leaders, lags.ToDictionary(entry => entry.Key, entry => firstLag - entry.Value));
    }

    /// <summary>Frees the clocks of a rig, from where the onsets of the lined-up excerpt put them.</summary>
    public RigModel Free(RigModel stated, Stretch[] excerpt, CancellationToken cancellation)
    {
        // Over a short take the walk moves the onsets more than a drift does.
        bool isLong = excerpt.Length > 0 && starts.Count > 1 && excerpt[^1].Start > HeadSamples;
        Dictionary<int, Clock> rough = isLong ? OnsetAlignment.FindClocks(excerpt, [.. starts.Keys], cancellation) : [];
        Clock Rough(int leader) => rough.TryGetValue(leader, out Clock clock) ? clock - rough[First] : default;
        return stated.Map((channel, own) => own with
        {
            Recorder = leaders[channel],
            Clock = Rough(leaders[channel]),
            ClockFreedom = leaders[channel] == First ? ClockFreedom.None : ClockFreedom.OffsetAndDrift,
        });
    }

    /// <summary>A channel's clock for the table. Null if it is undetermined.</summary>
    /// <param name="channel">Whose.</param>
    /// <param name="remainders">[channel]: what the solver found in the lined-up audio.</param>
    public RecorderClock? Exact(int channel, Clock?[] remainders)
    {
        Clock? ofFile =
            remainders.Where((clock, other) => leaders[other] == leaders[channel]).FirstOrDefault(clock => clock is not null);
        if (ofFile is not { } remainder || !starts.TryGetValue(leaders[channel], out double start))
        {
            return null;
        }

        // A sound at time t lies at t + lateness + drift t - start in the file, which is (1 + drift) (t - offset).
        double drift = remainder.DriftSamplesPerSecond / Acoustics.SampleRate;
        double lateness = remainder.OffsetSamples / Acoustics.SampleRate;
        return new RecorderClock((start - lateness) / (1 + drift), 1e6 * drift);
    }

    private static Stretch ReadHead(Recording audio, int[] channels, CancellationToken cancellation)
    {
        // The other channels are all read into one spare buffer.
        float[] spare = new float[HeadSamples];
        float[][] head = [.. Enumerable.Range(0, audio.ChannelCount)
            .Select(channel => channels.Contains(channel) ? new float[HeadSamples] : spare)];
        int count = 0;
        while (audio.Read(head, count, Math.Min(HeadSamples - count, Acoustics.SampleRate)) is > 0 and int read)
        {
            cancellation.ThrowIfCancellationRequested();
            count += read;
        }

        return new Stretch(0, [.. channels.Select(channel => head[channel][..Math.Max(count, Acoustics.SampleRate)])]);
    }
}
