using Wav2Pos.Simulation.Sounds;

namespace Wav2Pos.Simulation;

/// <summary>The sounds that need no files.</summary>
public enum SyntheticSound
{
    /// <summary>A voice that babbles: vowels with pitch and formants, fricatives, plosives and pauses.</summary>
    Speech,

    /// <summary>Sustained harmonic notes with vibrato, and a faint noise of bow or breath.</summary>
    Music,

    /// <summary>One to four claps a second.</summary>
    Claps,

    /// <summary>Bouts of chirps and trills from 2 to 7 kHz.</summary>
    Birds,

    /// <summary>A steady hum over pulsing noise.</summary>
    Machine,

    /// <summary>A sweep of 10 to 50 ms, repeated every 0.5 to 1.5 s.</summary>
    Beacon,

    /// <summary>One steady sine.</summary>
    Tone,
}

/// <summary>The sounds that simulated sources emit. Any number of threads may share one library.</summary>
public sealed class SoundLibrary
{
    private readonly string name;
    private readonly Func<Random, int, float[]> draw;
    private readonly SoundFiles? files;

    private SoundLibrary(string name, Func<Random, int, float[]> draw) => (this.name, this.draw) = (name, draw);

    private SoundLibrary(string name, SoundFiles files)
        : this(name, files.Draw) => this.files = files;

    /// <summary>
    /// Who made the files, in order: the speaker's number for LibriSpeech's names, else the folder that a file lies in, or
    /// its own name at the top level. Empty for synthetic sounds.
    /// </summary>
    public IReadOnlyList<string> Speakers => files?.Speakers ?? [];

    /// <summary>
    /// Every audio file under a folder, or one file. Files are read when first drawn, and up to 256 MB are kept.
    /// </summary>
    /// <exception cref="InputException">There is no such file.</exception>
    public static SoundLibrary FromFolder(string path) => new(path, SoundFiles.Find(path));

    /// <summary>Sounds of one kind, made afresh for every source.</summary>
    public static SoundLibrary Synthetic(SyntheticSound kind)
    {
        Func<Random, int, float[]> synthesise = kind switch
        {
            SyntheticSound.Speech => SpeechSynthesiser.Babble,
            SyntheticSound.Music => Synthesiser.Music,
            SyntheticSound.Claps => Synthesiser.Claps,
            SyntheticSound.Birds => Synthesiser.Birds,
            SyntheticSound.Machine => Synthesiser.Machine,
            SyntheticSound.Beacon => Synthesiser.Beacon,
            SyntheticSound.Tone => Synthesiser.Tone,
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };
        return new SoundLibrary(kind.ToString(), (random, count) => Levels.ToUnitPower(synthesise(random, count)));
    }

    /// <summary>Only the files of these speakers, to keep training and test voices apart.</summary>
    /// <exception cref="InputException">One of them is not among <see cref="Speakers"/>.</exception>
    public SoundLibrary WithSpeakers(IEnumerable<string> speakers)
    {
        string[] wanted = [.. speakers.Distinct()], unknown = [.. wanted.Except(Speakers)];
        if (files is null || wanted.Length == 0 || unknown.Length > 0)
        {
            string problem = unknown.Length > 0 ? $"has no speaker {string.Join(", ", unknown)}" : "would have no speaker left";
            string fix = files is null ? "Only files have speakers" : $"Its own include {string.Join(", ", Speakers.Take(8))}";
            throw new InputException($"'{name}' {problem}. {fix}.");
        }

        return new SoundLibrary(name, files.Only(wanted));
    }

    /// <summary>The path or the kind of sound.</summary>
    public override string ToString() => name;

    /// <summary>Stretches of signals that are already in memory. One that is too short repeats.</summary>
    internal static SoundLibrary FromSignals(string name, IEnumerable<float[]> signals)
    {
        float[][] sounds = [.. signals.Select(signal => Levels.ToUnitPower([.. signal]))];
        return new SoundLibrary(name, (random, count) =>
        {
            float[] sound = sounds[random.Next(sounds.Length)];
            return [.. Enumerable.Range(random.Next(sound.Length), count).Select(sample => sound[sample % sound.Length])];
        });
    }

    /// <summary>Draws each sound from one of several libraries, with chances in proportion to the weights.</summary>
    internal static SoundLibrary Mix(params (SoundLibrary Library, double Weight)[] parts) =>
        new(string.Join(", ", parts.Select(part => part.Library)), (random, count) =>
        {
            double ticket = random.NextDouble() * parts.Sum(part => part.Weight);
            return (Array.Find(parts, part => (ticket -= part.Weight) < 0).Library ?? parts[^1].Library).Draw(random, count);
        });

    /// <summary>
    /// The same sounds, each played at a random speed and with a random tilt, to stretch a small corpus in training.
    /// </summary>
    internal SoundLibrary Augmented() => new(name, (random, count) => Augmentation.Draw(this, random, count));

    /// <summary>A new array holding a random stretch of sound at 16 kHz, from a recording whose mean power is 1.</summary>
    internal float[] Draw(Random random, int sampleCount) => draw(random, sampleCount);
}
