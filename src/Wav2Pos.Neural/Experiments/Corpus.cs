using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Experiments;

/// <summary>The sounds of simulated sources. Whatever is not given is synthesised.</summary>
internal sealed record Corpus(SoundLibrary Speech, SoundLibrary Music)
{
    private static readonly string[] PapersTestSpeakers = ["61", "121", "237"];

    /// <summary>Sounds for training and for testing, with no speaker or piece in both.</summary>
    /// <param name="folder">Speech, or the folders "speech" and "music".</param>
    /// <param name="testFolder">
    /// The same. If null, the paper's test speakers are held out, or else a tenth of the speakers.
    /// </param>
    public static (Corpus Training, Corpus Test) Split(string? folder, string? testFolder)
    {
        (Corpus all, Corpus? test) = (Open(folder), testFolder is null ? null : Open(testFolder));
        (SoundLibrary speech, SoundLibrary testSpeech) = Split(all.Speech, test?.Speech);
        (SoundLibrary music, SoundLibrary testMusic) = Split(all.Music, test?.Music);
        return (new Corpus(speech, music), new Corpus(testSpeech, testMusic));
    }

    private static Corpus Open(string? folder)
    {
        string? Part(string name) =>
            folder is not null && Path.Combine(folder, name) is var path && Directory.Exists(path) ? path : null;
        static SoundLibrary Or(string? path, SyntheticSound kind) =>
            path is null ? SoundLibrary.Synthetic(kind) : SoundLibrary.FromFolder(path);
        return new Corpus(
            Or(Part("speech") ?? (Part("music") is null ? folder : null), SyntheticSound.Speech),
            Or(Part("music"), SyntheticSound.Music));
    }

    private static (SoundLibrary Training, SoundLibrary Test) Split(SoundLibrary all, SoundLibrary? test)
    {
        if (all.Speakers.Count == 0)
        {
            return (all, test ?? all);
        }

        IEnumerable<string> heldOut = test?.Speakers
            ?? (PapersTestSpeakers.All(all.Speakers.Contains)
                ? PapersTestSpeakers
                : all.Speakers.TakeLast((all.Speakers.Count + 9) / 10));
        return all.Speakers.Except(heldOut).ToArray() is [_, ..] others
            ? (all.WithSpeakers(others), test ?? all.WithSpeakers(heldOut))
            : throw new InputException(
                $"'{all}' has no speaker or piece but those for the tests. Give more, or other --test-sounds.");
    }
}
