using System.Xml.Linq;
using Wav2Pos.Audio;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.Experiments;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Tests.Experiments;

public sealed class ReproductionTests : TorchTest
{
    private static readonly TrainingOptions OneThread = new() { Threads = 1 };

    [Fact]
    public void Every_kind_of_job_fills_its_cells_in_any_order_and_is_done_once()
    {
        using var folder = new TempFolder();
        var reproduction = new Reproduction(folder["out"]) { Scale = ReproductionScale.Tiny };
        string[] jobs =
        [
            "split-3/wav2pos-masked", "split-3/multilat-ngcc", "split-3/di-nn-5", "split-3/ablation-baseline", "split-3/guess",
            "six-faces/wav2pos", "split-3/wav2pos-room",
        ];
        Assert.Equal(jobs, Run(reproduction, jobs));
        Assert.Empty(Run(reproduction, jobs));

        Assert.All(PaperExperiments.All, experiment => Assert.Equal(
            experiment.Entries.Select(entry => jobs.Contains(entry.Job)),
            File.ReadLines(folder[$"out/{experiment.Name}.csv"]).Skip(1).Select(line => line.Split(',')[^4].Length > 0)));
        string page = File.ReadAllText(folder["out/results.md"]);
        Assert.Contains("All of this is simulation", page);
        Assert.Contains($"{jobs.Length} of {Reproduction.Jobs.Count} jobs", page);
        Assert.Contains("not run (67.2)", page);
        Assert.Contains("speech3 (simulated stand-in)", XDocument.Load(folder["out/distributions.svg"]).Root!.Value);
        Refusal.Says(() => Run(reproduction with { Scale = ReproductionScale.Small }, []), "scale Tiny", "scale Small");
    }

    [Fact]
    public void LuViRAs_layout_serves_even_where_a_take_lacks_a_microphone()
    {
        using var folder = new TempFolder();
        var random = new Random(1);
        var settings = new SceneSettings
        {
            Seconds = 0.5,
            T60Seconds = 0.2,
            Room = Box.Room(6, 6, 2),
            Microphones = new MicrophoneArray(Enumerable.Range(0, 11)
                .Select(_ => new Point3(random.Uniform(0, 6), random.Uniform(0, 6), random.Uniform(0, 2)))),
        };
        var reproduction = new Reproduction(folder["out"]) { Scale = ReproductionScale.Tiny, Luvira = folder["luvira"] };
        foreach ((int seed, string take) in LuviraTakes.TakeNames.Index())
        {
            Scene scene = SceneSimulator.Simulate(
                settings, SoundLibrary.Synthetic(SyntheticSound.Music), seed, TestContext.Current.CancellationToken);
            LuviraTake.Write(
                folder[$"luvira/{take[..^1]}000{take[^1]}"], scene, missingTrack: take is "music3" or "speech1" ? 4 : null);
        }

        Run(reproduction, ["split-3/di-nn"]);

        Assert.Matches(@"LuViRA,DI-NN,""music3, MAE in cm"",\d", File.ReadAllText(folder["out/methods.csv"]));
        Assert.DoesNotContain("stand-in", File.ReadAllText(folder["out/results.md"]));
        Directory.Delete(folder["luvira/speech0004"], recursive: true);
        Refusal.Says(() => Run(reproduction, []), "speech0004");
    }

    [Theory]
    [InlineData(12, "split-3/wav2pos-masked")]
    [InlineData(13, "split-3/ablation-baseline")]
    [InlineData(45, "split-4/default-tracked")]
    public void Jobs_keep_the_numbers_of_the_first_release(int number, string job) =>
        Assert.Equal(job, Reproduction.Jobs[number - 1]);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_folder_of_the_first_release_goes_on_with_its_recipes(bool isOld)
    {
        using var folder = new TempFolder();
        if (isOld)
        {
            folder.Write("reproduction.txt", "scale Tiny, seed 1, LuViRA none, sounds none, test sounds none\n");
        }

        Run(new Reproduction(folder.Path) { Scale = ReproductionScale.Tiny }, ["split-1/wav2pos"]);

        SiteConfig trained = ModelFile.Load(folder["models/split-1/wav2pos.safetensors"], SiteNetwork.Kind)
            .ReadArchitecture(NetworkJson.Default.SiteConfig);
        Assert.Equal((!isOld, !isOld), (trained.Ngcc!.IsCompact, trained.FaintPeaks));
    }

    [Fact]
    public void A_folder_with_other_files_is_left_alone()
    {
        using var folder = new TempFolder();
        folder.Write("results.md", "mine");

        Refusal.Says(() => Run(new Reproduction(folder.Path), []), folder.Path, "new or empty");
        Assert.Equal("mine", File.ReadAllText(Assert.Single(Directory.GetFileSystemEntries(folder.Path))));
    }

    [Fact]
    public void The_papers_test_speakers_are_kept_out_of_training()
    {
        using var folder = new TempFolder();
        Array.ForEach([19, 61, 121, 237, 908], speaker => WavFile.Write(folder[$"{speaker}-1-0000.wav"], [new float[16]]));

        (Corpus training, Corpus test) = Corpus.Split(folder.Path, testFolder: null);

        Assert.Equal(["19", "908"], training.Speech.Speakers);
        Assert.Equal(["121", "237", "61"], test.Speech.Speakers);
        Refusal.Says(() => Corpus.Split(folder.Path, folder.Path), "no speaker");
    }

    [Fact]
    public void Work_that_several_need_at_once_is_done_by_one()
    {
        using var folder = new TempFolder();
        int made = 0;
        void Make()
        {
            Interlocked.Increment(ref made);
            Thread.Sleep(100);
            folder.Write("model", "");
        }

        Thread[] jobs = [.. Enumerable.Range(0, 4)
            .Select(_ => new Thread(() => SharedWork.Ensure(folder["model"], Make, CancellationToken.None)))];
        Array.ForEach(jobs, job => job.Start());
        Array.ForEach(jobs, job => job.Join());

        Assert.Equal(1, made);
    }

    private static List<string> Run(Reproduction reproduction, string[] jobs)
    {
        List<string> started = [];
        reproduction.Run(jobs, OneThread, started.Add, TestContext.Current.CancellationToken);
        return started;
    }
}
