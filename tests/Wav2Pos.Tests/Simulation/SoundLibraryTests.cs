using Wav2Pos.Audio;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Simulation;

public sealed class SoundLibraryTests
{
    [Theory]
    [InlineData(SyntheticSound.Speech, 0.55, 0.95)]
    [InlineData(SyntheticSound.Music, 0.95, 1)]
    [InlineData(SyntheticSound.Claps, 0.08, 0.5)]
    [InlineData(SyntheticSound.Birds, 0.3, 0.95)]
    [InlineData(SyntheticSound.Machine, 1, 1)]
    [InlineData(SyntheticSound.Beacon, 0.05, 0.35)]
    [InlineData(SyntheticSound.Tone, 1, 1)]
    public void Each_synthetic_sound_is_active_for_its_usual_share_of_the_time(SyntheticSound kind, double least, double most)
    {
        var settings = new SceneSettings { MicrophoneCount = 1, Absorption = new WallAbsorption(1) };
        for (int seed = 0; seed < 4; seed++)
        {
            Scene scene =
                SceneSimulator.Simulate(settings, SoundLibrary.Synthetic(kind), seed, TestContext.Current.CancellationToken);
            Assert.InRange(scene.Truth.Average(point => point.Active ? 1 : 0), least, most);
        }
    }

    [Fact]
    public void Synthetic_speech_has_about_the_spectrum_of_real_speech()
    {
        SoundLibrary real = SoundLibrary.FromFolder(Repository.Shared("corpus/train/speech"));
        SoundLibrary made = SoundLibrary.Synthetic(SyntheticSound.Speech);
        float[] realSpeech = Many(real), madeSpeech = Many(made);

        Assert.All([250, 500, 1000, 2000, 4000, 6000], hz =>
            Assert.Equal(Measure.EnergyDb(Measure.Band(realSpeech, hz)), Measure.EnergyDb(Measure.Band(madeSpeech, hz)), 6.0));

        static float[] Many(SoundLibrary library) =>
            [.. Enumerable.Range(0, 20).SelectMany(seed => library.Draw(Draws.Seeded(seed), 48000))];
    }

    [Fact]
    public void Files_are_grouped_by_speaker_and_a_split_never_plays_the_others()
    {
        using var temp = new TempFolder();
        WriteTone(temp["61/70968/61-70968-0000.wav"], 500);
        WriteTone(temp["61/70970/61-70970-0003.wav"], 500);
        WriteTone(temp["121/1/121-1-0000.wav"], 3000);
        WriteTone(temp["music/flute.WAV"], 3000);
        WriteTone(temp["bell.wav"], 3000);
        temp.Write("61/70968/61-70968.trans.txt", "words");
        temp.Write("._bell.wav", "a companion file from macOS");

        var library = SoundLibrary.FromFolder(temp.Path);
        float[] sound = library.WithSpeakers(["61"]).Draw(new Random(1), 80000);

        Assert.Equal(["121", "61", "bell", "music"], library.Speakers);
        Assert.Equal(1, Levels.Power(sound), 0.05);
        Assert.True(Measure.EnergyDb(Measure.Band(sound, 500)) > Measure.EnergyDb(Measure.Band(sound, 3000)) + 30);
        Assert.Equal(["bell"], SoundLibrary.FromFolder(temp["bell.wav"]).Speakers);
        Assert.Contains("no speaker 237", Assert.Throws<InputException>(() => library.WithSpeakers(["237"])).Message);
    }

    [Fact]
    public void A_folder_without_audible_sound_is_refused()
    {
        using var temp = new TempFolder();
        Refusal.Says(() => SoundLibrary.FromFolder(temp.Path), "holds no audio file");

        WriteTone(temp["silence.wav"], 0);
        InputException refusal = Assert.Throws<InputException>(() =>
            SceneSimulator.Simulate(
                new() { Seconds = 1 }, SoundLibrary.FromFolder(temp.Path), 1, TestContext.Current.CancellationToken));
        Assert.Contains("silent", refusal.Message);
    }

    [Fact]
    public void A_mix_follows_its_weights_and_augmentation_shifts_the_pitch()
    {
        using var temp = new TempFolder();
        WriteTone(temp["low.wav"], 400);
        WriteTone(temp["high.wav"], 2000);
        var mix = SoundLibrary.Mix((SoundLibrary.FromFolder(temp["low.wav"]), 3), (SoundLibrary.FromFolder(temp["high.wav"]), 1))
            .Augmented();
        var random = new Random(2);

        double[] pitches = [.. Enumerable.Range(0, 300).Select(_ => PitchHz(mix.Draw(random, 3200)))];
        double[] low = [.. pitches.Where(hz => hz < 1000)];

        Assert.InRange(low.Length, 200, 250);
        Assert.InRange(low.Min(), 305, 335);
        Assert.InRange(low.Max(), 480, 515);

        static double PitchHz(float[] sound) =>
            sound[1600..].Zip(sound[1601..]).Count(pair => pair.First < 0 != pair.Second < 0) * 5.0;
    }

    private static void WriteTone(string path, double hz)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        WavFile.Write(path, [[.. Enumerable.Range(0, 16000).Select(n => 0.01f * (float)double.SinPi(2 * hz * n / 16000))]]);
    }
}
