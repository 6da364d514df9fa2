using Wav2Pos.Audio;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Evaluation;

/// <summary>A take, or a stretch of one, as a method is given it.</summary>
/// <param name="Given">With only the chosen microphones, or with the others' positions empty.</param>
/// <param name="Withheld">[channel]: the true position of a microphone whose position was emptied.</param>
internal sealed record Trial(LabelledTake Given, IReadOnlyList<Point3?> Withheld)
{
    private const double UntrackedSeconds = 2, TrackedSeconds = 8;

    /// <summary>Refuses a take that cannot give what the options ask for. It reads no audio.</summary>
    public static void RequirePossible(LabelledTake take, EvaluationOptions options)
    {
        int measured = take.Microphones.Count(microphone => microphone.Position is not null);
        string? fault = options switch
        {
            { KnownMicrophones: int count } when count < 1 || count > measured =>
                $"{take.Name} has {measured} microphones with a position, so {count} cannot be chosen. Give at most {measured}.",
            _ when options.Setup.HasFlag(Setup.SourceAudio) && !take.HasSourceAudio =>
                $"Setup {options.SetupName} needs the emitted signal, and {take.Name} has none. "
                + "Add it as source.wav, or choose 1a or 2a.",
            _ when options.Setup.HasFlag(Setup.UnknownMicrophones)
                && (options.KnownMicrophones ?? measured) == take.Microphones.Count =>
                $"Setup {options.SetupName} needs microphones without a position, and all of {take.Name}'s have one. "
                + $"Say how many keep theirs with --microphones, under {measured}.",
            _ when !take.Truth.Any(instant => instant.Active) =>
                $"{take.Name} has no instant at which a source is active, so nothing can be scored. Check its truth.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }

    public static IEnumerable<Trial> Of(LabelledTake take, EvaluationOptions options)
    {
        int[] measured =
            [.. Enumerable.Range(0, take.Microphones.Count).Where(channel => take.Microphones[channel].Position is not null)];
        if (options.KnownMicrophones is not int count || count == take.Microphones.Count)
        {
            yield return new Trial(take, []);
            yield break;
        }

        using Recording recording = take.OpenAudio();
        using Recording? source = options.Setup.HasFlag(Setup.SourceAudio) ? take.OpenSourceAudio() : null;
        (float[][] audio, float[][]? emitted) = (recording.ReadToEnd(), source?.ReadToEnd());
        double seconds = options.Locator.Mode == TrackingMode.Untracked ? UntrackedSeconds : TrackedSeconds;
        int length = audio[0].Length, stretches = Math.Max(1, (int)Math.Round(length / seconds / Acoustics.SampleRate));

        // From the take's name, so that its subsets do not depend on which other takes are scored.
        Random random = Draws.Seeded(take.Name.Aggregate(options.Seed, (hash, letter) => unchecked((31 * hash) + letter)));
        for (int stretch = 0; stretch < stretches; stretch++)
        {
            random.Shuffle(measured);
            int[] known = [.. measured.Take(count).Order()];
            int[] heard = options.Setup.HasFlag(Setup.UnknownMicrophones) ? [.. Enumerable.Range(0, audio.Length)] : known;
            int start = (int)((long)length * stretch / stretches), end = (int)(length * (stretch + 1L) / stretches);

            // The audio goes on beyond the scored instants, so that no frame that answers one sees the cut.
            (int first, int last) = (Math.Max(0, start - Frame.Length), end + (3 * Frame.Hop));
            static double Seconds(int samples) => (double)samples / Acoustics.SampleRate;
            TruthPoint[] truth = [.. take.Truth
                .Where(row =>
                    (row.TimeSeconds >= Seconds(start) || start == 0) && (row.TimeSeconds < Seconds(end) || end == length))
                .Select(row => row with { TimeSeconds = row.TimeSeconds - Seconds(first) })];
            Recording Cut(IEnumerable<float[]> channels) => Recording.FromSamples(
                [.. channels.Select(samples => samples[Math.Min(first, samples.Length)..Math.Min(last, samples.Length)])],
                Acoustics.SampleRate);
            var microphones = new MicrophoneArray(
                heard.Select(channel =>
                    known.Contains(channel) ? take.Microphones[channel] : take.Microphones[channel] with { Position = null }),
                take.Microphones.Origin);
            Func<Recording>? openSource = emitted is null ? null : () => Cut(emitted);
            Recording OpenAudio() => Cut(heard.Select(channel => audio[channel]));
            yield return new Trial(
                new LabelledTake(take.Name, microphones, () => truth, OpenAudio, openSource) { Room = take.Room },
                [.. heard.Select(channel => known.Contains(channel) ? null : take.Microphones[channel].Position)]);
        }
    }
}
