using TorchSharp;
using Wav2Pos.Audio;
using Wav2Pos.Delays;
using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.Delays;
using Wav2Pos.Neural.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Site;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Tests.Site;

public sealed class SiteTrainingTests : TorchTest, IDisposable
{
    private readonly TempFolder folder = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private static SiteTraining Brief => new(SmallSite.Data(3)) { Delays = "gcc-phat", Steps = 4, BatchSize = 4 };

    private static TrainingData SixFaces => SmallSite.Data(3) with
    {
        Simulation = SmallSite.Settings with { Microphones = null, Layout = MicrophoneLayout.SixFaces },
    };

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_compact_model_learns_its_site_and_can_be_trained_further()
    {
        (Brief with { Data = SmallSite.Data(20), Steps = 120, BatchSize = 32 }).Run(folder["first"], SmallSite.OneThread, Token);
        (Brief with { From = folder["first"], Delays = null, LearningRate = 1e-5 })
            .Run(folder["second"], SmallSite.OneThread, Token);

        // Always guessing the middle would be off by about 90 cm.
        Assert.InRange(MeanError(Wav2PosModel.Load(folder["second"])), 0, 0.3);
        Assert.Empty(Directory.GetFiles(folder.Path, "*.checkpoint"));
    }

    [Fact]
    public void The_papers_layers_learn_a_site_on_a_CPU()
    {
        var training = Brief with { Preset = SitePreset.PaperCpu, Data = SmallSite.Data(20), Steps = 40, BatchSize = 32 };

        training.Run(folder["model"], SmallSite.OneThread, Token);

        Assert.InRange(MeanError(Wav2PosModel.Load(folder["model"])), 0, 0.4);
    }

    [Fact]
    public void The_room_presets_tokens_hear_what_sets_a_microphone_apart_and_training_keeps_them()
    {
        // All microphones hear white noise, and the first also has a whistle of its own.
        var random = new Random(1);
        float[][] audio = [.. Enumerable.Range(0, 7).Select(_ => random.WhiteNoise(20_000))];
        audio[1] = [.. audio[1].Select((noise, n) => noise + MathF.Sin(MathF.Tau * 5250 * n / 16000))];
        var clip = new Clip(audio, SmallSite.Positions);
        Example[] examples = [.. Enumerable.Range(2, 16).Select(frame => new Example(clip, 1000 * frame, new Point3(1, 1, 1)))];
        SiteRecipe room = SiteRecipe.PaperRoom;
        room = room with { Autoencoder = room.Autoencoder with { DelayFeatures = false }, BatchSize = 4 };
        using SiteModel model = room.Create(DelayModel.GccPhat, examples, new SiteArray(SmallSite.Positions));
        using torch.Tensor filters = model.Network.Autoencoder.AudioFilters.clone();

        new SiteTask(model, room).Train(examples, [], steps: 2, new("site", folder["m"], SmallSite.OneThread, torch.CPU, Token));

        long[] hertz = [.. torch.fft.rfft(filters, 16000).abs().argmax(1).data<long>()];
        Assert.Equal(hertz.Length / 2, hertz.Count(frequency => Math.Abs(frequency - 5250) < 100));
        AssertClose(filters, model.Network.Autoencoder.AudioFilters, tolerance: 0);
    }

    [Fact]
    public void The_papers_preset_overfits_a_small_batch_and_leaves_ngcc_phat_alone()
    {
        Example[] examples = [.. Enumerable.Range(0, 4).Select(seed => Examples.Of(SmallSite.Scene(seed))[0])];
        using var ngcc = new NgccPhat(new NgccPhatConfig(Channels: 2));
        using SiteModel model = SiteRecipe.Paper.Create(new NgccModel(() => ngcc), examples, array: null);
        var task = new SiteTask(model, SiteRecipe.Paper with { Masking = Masking.Fixed });
        SiteBatch batch = task.MakeBatch(examples, new Random(1));
        List<double> losses = [];

        new Trainer<SiteBatch>
        {
            Network = model.Network,
            Schedule = SiteRecipe.Paper.ScheduleFor(16),
            MakeBatch = (_, _) => batch,
            Loss = task.Loss,
            Logged = row => losses.Add(row["loss"]),
        }.Run(cancellation: Token);

        Assert.InRange(losses[^1], 0, losses[0] / 5);
        Assert.All(ngcc.state_dict(), entry =>
            Assert.True(entry.Value.equal(model.Network.Ngcc!.state_dict()[entry.Key]).all().ToBoolean()));
    }

    [Fact]
    public void An_interrupted_training_resumes_to_the_same_file()
    {
        using var stop = new CancellationTokenSource();
        Brief.Run(folder["whole"], SmallSite.OneThread, Token);

        Assert.ThrowsAny<OperationCanceledException>(() =>
            Brief.Run(folder["parts"], SmallSite.OneThread with { Logged = (_, _) => stop.Cancel() }, stop.Token));
        Refusal.Says(() =>
            (Brief with { Masking = Masking.Fixed }).Run(folder["parts"], SmallSite.OneThread, Token), "checkpoint");
        Brief.Run(folder["parts"], SmallSite.OneThread, Token);

        Assert.Equal(File.ReadAllBytes(folder["whole"]), File.ReadAllBytes(folder["parts"]));
    }

    [Fact]
    public void Recorded_and_simulated_scenes_mix_on_the_array_of_the_recordings()
    {
        SmallSite.Scene(1).Save(folder["take"]);
        SceneSettings withoutArray = SmallSite.Settings with { Microphones = null };
        TrainingData data = SmallSite.Data(2) with { Takes = DataSet.Open(folder["take"]), Simulation = withoutArray };

        (Brief with { Data = data, Masking = Masking.Fixed }).Run(folder["model"], SmallSite.OneThread, Token);

        List<string> warnings = [];
        var five = new MicrophoneArray(SmallSite.Positions[..5]);
        new Locator(five, Wav2PosModel.Load(folder["model"]), new() { Warn = warnings.Add }).OpenStream(16000).Dispose();
        Assert.Equal(SmallSite.Positions, SiteNotes.From(ModelFile.Load(folder["model"], SiteNetwork.Kind)).ToArray()!.Positions);
        Assert.Contains(warnings, warning => warning.Contains("--masking random"));
    }

    [Fact]
    public void The_papers_frames_do_not_overlap_unless_a_checkpoint_was_made_with_such()
    {
        SceneSimulator.Simulate(SmallSite.Settings with { Seconds = 1 }, SmallSite.Sounds, 1, Token).Save(folder["take"]);
        var data = new TrainingData { Takes = DataSet.Open(folder["take"]) };
        Stage StageOf(string model) => new("ngcc", folder[model], SmallSite.OneThread, torch.CPU, Token);
        int Hop(string model)
        {
            Example[] frames = data.AsPublished(StageOf(model)).Load(StageOf(model)).Training;
            return frames[1].Centre - frames[0].Centre;
        }

        void LeaveCheckpoint(string model, TrainingData cut) =>
            new NgccTask(new(cut) { Channels = 1, Steps = 1, BatchSize = 2 }, cut.Load(StageOf(model)).Training, [])
                .Train(StageOf(model)).Dispose();
        LeaveCheckpoint("released", data);
        LeaveCheckpoint("present", data.AsPublished(StageOf("present")));

        Assert.Equal((2048, 2048, 1024), (Hop("new"), Hop("present"), Hop("released")));
    }

    [Fact]
    public void The_ablation_switches_reach_the_file_and_microphones_may_differ_between_scenes()
    {
        var training = Brief with { Data = SixFaces, Delays = null, PairwiseEncoding = false, GlobalFeature = false };

        (training with { Steps = 2, DelayFeatures = false }).Run(folder["model"], SmallSite.OneThread, Token);

        using SiteModel model = SiteModel.From(ModelFile.Load(folder["model"], SiteNetwork.Kind));
        Assert.True(model.Config.Autoencoder is { PairwiseEncoding: false, GlobalFeature: false, DelayFeatures: false });
        Assert.Null(model.Config.Onset);
        Assert.Null(model.Notes.Microphones);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Ngcc_phat_learns_delays_that_the_search_can_use(bool compact)
    {
        NgccTraining training = compact ? NgccTraining.Compact(SmallSite.Data(6)) : new(SmallSite.Data(6));
        double HeldOutLoss(double rate)
        {
            double loss = double.NaN;
            (training with { Channels = 4, Steps = 80, BatchSize = 6, LearningRate = rate })
                .Run(folder["ngcc"], SmallSite.OneThread with { Logged = (_, row) => loss = row["validation_loss"] }, Token);
            return loss;
        }

        // Even untrained weights pass the peak on, so the search alone would prove nothing.
        double untrained = HeldOutLoss(rate: 1e-12);
        Assert.InRange(HeldOutLoss(rate: 0.02), 0, untrained / 2);
        Assert.InRange(MeanError(LocationMethod.SrpPhat(Wav2PosModel.LoadDelays(folder["ngcc"]))), 0, 0.1);
    }

    [Theory]
    [InlineData(Masking.Random, 0, 1)]
    [InlineData(Masking.Wide, 1, 0)]
    public void Setup_1_hides_the_place_of_a_missing_microphone_as_the_paper_does(Masking masking, int placed, int hidden)
    {
        (Brief with { Masking = masking }).Run(folder["model"], SmallSite.OneThread, Token);
        var five = new Rig(new MicrophoneArray(SmallSite.Positions[..5]), new LocatorOptions());

        Mask mask = new SiteSetup(five, ModelFile.Load(folder["model"], SiteNetwork.Kind)).MaskOf(_ => true);

        Assert.Equal((5, 0, placed, hidden, false), mask.Shape);
        Assert.Equal((false, placed == 1), (mask.HasAudioAt(6), mask.HasPositionAt(6)));
    }

    [Fact]
    public void Checkpoints_of_the_first_release_still_know_their_networks() => Assert.EndsWith(
        "TableWidth = 0 }, Ngcc = NgccPhatConfig { Channels = 128, SincTaps = 1023, Dropout = 0.5 }, Onset = , LagsPerBin =  }",
        new SiteConfig(new Wav2PosConfig(), new NgccPhatConfig()).ToString());

    [Fact]
    public void The_authors_files_work_once_imported()
    {
        ModelImporter.Import(Repository.Shared("reference/ngcc-authors.pth"), folder["ngcc"]);
        ModelImporter.Import(
            Repository.Shared("reference/wav2pos-small.pth"),
            folder["site"],
            new() { PositionMean = new(1, 2, 1), PositionDeviation = new(0.01, 0.01, 0.01) });

        // The weights of this wav2pos are random, so all that is known of its answer is its scale.
        Assert.InRange(MeanError(LocationMethod.SrpPhat(Wav2PosModel.LoadDelays(folder["ngcc"])), scenes: 1), 0, 0.05);
        Assert.InRange(
            Locate(Wav2PosModel.Load(folder["site"]), SmallSite.Scene(1)).Position.DistanceTo(new(1, 2, 1)), 1e-6, 0.1);
        Refusal.Says(() => Wav2PosModel.Load(folder["site"], DelayModel.GccPhat), "Leave out --delays");
    }

    [Fact]
    public void Settings_that_cannot_work_are_refused_before_any_work()
    {
        void Refuses(SiteTraining training, string reason) =>
            Refusal.Says(() => training.Run(folder["model"], SmallSite.OneThread, Token), reason);

        Refuses(Brief with { Preset = SitePreset.Paper, Delays = null }, "train ngcc");
        Refuses(Brief with { From = "luvira" }, "its own architecture");
        Refuses(Brief with { From = "luvira", Delays = null }, "of another");
        Refuses(Brief with { Preset = SitePreset.PaperRoom, Data = SixFaces }, "one array");
        Refuses(Brief with { Steps = 0 }, "at least 1 step");
        Refuses(Brief with { Data = SmallSite.Data(0) }, "nothing to train on");
        Refuses(Brief with { Data = SmallSite.Data(int.MaxValue) }, "GB");
        Refusal.Says(() => Brief.Run(folder["model"], new TrainingOptions { Device = "cuda:99" }, Token), "docs/training.md");
        Assert.Empty(Directory.GetFiles(folder.Path));
    }

    private static double MeanError(LocationMethod method, int scenes = 6) =>
        Enumerable.Range(1000, scenes).Select(SmallSite.Scene)
        .Average(scene => Locate(method, scene).Position.DistanceTo(scene.PositionAt(1, 0)));

    /// <summary>From a single frame.</summary>
    private static TrackPoint Locate(LocationMethod method, Scene scene)
    {
        using var audio = Recording.FromSamples([.. scene.Audio.Select(channel => channel[..2048])], Acoustics.SampleRate);
        var options = new LocatorOptions { Bounds = scene.Room, Mode = TrackingMode.Untracked, Threads = 1 };
        return Assert.Single(new Locator(scene.Microphones, method, options).Locate(audio, cancellation: Token));
    }
}
