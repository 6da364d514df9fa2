using System.Text.Json;
using Wav2Pos.Events;
using Wav2Pos.Files;
using Wav2Pos.Geometry;

namespace Wav2Pos.Reporting;

/// <summary>
/// Gathers sounds, and writes them as one HTML page that needs no network: a map, and for each sound its spectrograms lined up by
/// its position. Of very many sounds it keeps an even sample, so that a season cannot fill the memory.
/// </summary>
/// <param name="title">The heading, such as the recording's name.</param>
/// <param name="microphones">As they were given to the <see cref="EventLocator"/>.</param>
/// <param name="options">Likewise. Spectrograms need <see cref="EventOptions.KeepsClips"/>.</param>
public sealed class EventReport(string title, MicrophoneArray microphones, EventOptions options)
{
    internal const int MostSounds = 20_000, MostPictures = 256;
    private const int MostChannels = 12;

    private readonly List<(long Number, SoundEvent Sound, SoundPicture? Picture)> shown = [];
    private long count;

    /// <summary>Only every so many sounds are shown, and have pictures. Both are powers of two.</summary>
    private long soundStep = 1, pictureStep = 1;

    /// <summary>Adds the next sound.</summary>
    public void Add(SoundEvent sound)
    {
        if (count / soundStep >= MostSounds)
        {
            soundStep *= 2;
            shown.RemoveAll(entry => entry.Number % soundStep != 0);
        }

        if (count / pictureStep >= MostPictures)
        {
            pictureStep *= 2;
            for (int index = 0; index < shown.Count; index++)
            {
                shown[index] = shown[index].Number % pictureStep == 0 ? shown[index] : shown[index] with { Picture = null };
            }
        }

        if (count % soundStep == 0)
        {
            SoundPicture? picture =
                count % pictureStep == 0 && sound.Clips is { } clips ? new(sound, clips, ChannelsOf(sound)) : null;
            shown.Add((count, sound with { Clips = null }, picture));
        }

        count++;
    }

    /// <summary>Writes the page. If that fails, an existing file stays as it was.</summary>
    /// <param name="path">The page.</param>
    /// <param name="dropped">The sounds that got no position.</param>
    /// <param name="warnings">Lines to show at the top.</param>
    public void Save(string path, DropTally? dropped = null, IEnumerable<string>? warnings = null)
    {
        string[] thinned = soundStep == 1 ? [] : [$"The page shows one sound in {soundStep}. The table has them all."];
        void WriteData(Stream stream)
        {
            // The writer escapes <, so no label can end the script element that holds the JSON.
            using var json = new Utf8JsonWriter(stream);
            json.WriteStartObject();
            json.WriteNumber("count", count);
            json.WriteNumber("pictureStep", pictureStep);
            json.WriteArray<int>("pictureSize", [SoundPicture.Columns, SoundPicture.Rows], json.WriteNumberValue);
            json.WriteArray("warnings", thinned.Concat(warnings ?? []).Distinct(), json.WriteStringValue);
            json.WriteString("dropped", dropped is { Total: > 0 } ? dropped.ToString() : "");
            json.WriteBox("room", options.Bounds);
            json.WriteArray("microphones", microphones, microphone => new ReportedMicrophone(microphone).Write(json));
            json.WriteArray("sounds", shown, entry => WriteSound(json, entry.Sound, entry.Picture));
            json.WriteEndObject();
        }

        AtomicFile.Write(path, stream => PageTemplate.Write(stream, "events.html", title, WriteData));
    }

    /// <summary>Nearest first. If there are too many, those that were used have priority.</summary>
    private int[] ChannelsOf(SoundEvent sound)
    {
        double? Range(int channel) => microphones[channel].Position?.DistanceTo(sound.Position);
        IEnumerable<int> measured = Enumerable.Range(0, microphones.Count).Where(channel => Range(channel) is not null);
        IEnumerable<int> byPriority = measured.OrderBy(channel => sound.ArrivalSeconds[channel] is null).ThenBy(Range);
        return [.. byPriority.Take(MostChannels).OrderBy(Range)];
    }

    private void WriteSound(Utf8JsonWriter json, SoundEvent sound, SoundPicture? picture)
    {
        json.WriteStartObject();
        json.WriteNumber("time", Math.Round(sound.Seconds, 4));
        json.WriteArray("position", Enumerable.Range(0, 3), axis => json.WriteNumberValue(Math.Round(sound.Position[axis], 4)));
        json.WriteNumber("uncertainty", Math.Round(sound.UncertaintyMetres, 4));
        json.WriteNumber("residual", Math.Round(sound.ResidualMetres, 4));
        json.WriteString("label", sound.Label);

        // In seconds: how much later each microphone heard the sound than its position says. Null for one that was not used.
        json.WriteArray("misfits", microphones.Zip(sound.ArrivalSeconds), heard =>
        {
            double? travel = heard.First.Position?.DistanceTo(sound.Position) / options.SpeedOfSound;
            if (heard.Second - sound.Seconds - travel is double late)
            {
                json.WriteNumberValue(Math.Round(late, 5));
            }
            else
            {
                json.WriteNullValue();
            }
        });
        picture?.Write(json);
        json.WriteEndObject();
    }
}
