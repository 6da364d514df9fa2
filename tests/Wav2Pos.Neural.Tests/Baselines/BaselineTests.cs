using System.Xml.Linq;
using TorchSharp;
using Wav2Pos.Audio;
using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Baselines;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Tests.Baselines;

public sealed class BaselineTests : TorchTest
{
    private static readonly MicrophoneArray Array =
        new([new Point3(0, 0, 0), new(2, 0, 1), new(2, 2, 0), new(0, 2, 1), new(1, 0, 0.5)]);
    private static readonly SoundLibrary Sound = SoundLibrary.Synthetic(SyntheticSound.Speech);
    private static readonly LocatorOptions Untracked = new() { Mode = TrackingMode.Untracked, Threads = 1 };

    private static readonly SceneSettings OpenAir = new()
    {
        Seconds = 0.6,
        Microphones = Array,
        Room = Box.Room(2, 2, 1),
        SourceHeightMetres = 0.5,
        Absorption = new WallAbsorption(1),
        SnrDb = 40,
    };

    [Fact]
    public void The_published_sizes_have_the_weights_that_their_descriptions_add_up_to()
    {
        using var diNn = new DualInputNetwork(new DualInputConfig(Microphones: 11));
        using var gnn = new PairGraphNetwork(new PairGraphConfig(MaxDelay: 314));

        Assert.Equal(3.6, diNn.parameters().Sum(weights => weights.numel()) / 1e6, 1);
        Assert.Equal(((629 + 6 + 1) * 625) + (4 * 626 * 625) + (626 * 3), gnn.parameters().Sum(weights => weights.numel()));
    }

    [Fact]
    public void The_published_schedules_halve_their_rates()
    {
        double[] Rates(Baseline baseline) =>
            [.. new[] { 0, 200, 450, 600, 999 }
                .Select(new BaselineRecipe(baseline, AsPublished: true).ScheduleFor(1000).LearningRateAt)];

        Assert.Equal([1e-4, 5e-5, 2.5e-5, 2.5e-5, 2.5e-5], Rates(Baseline.DiNn));
        Assert.Equal([1e-3, 1e-3, 5e-4, 2.5e-4, 1.25e-4], Rates(Baseline.Gnn));
    }

    [Fact]
    public void DI_NN_learns_a_batch_that_only_its_audio_tells_apart()
    {
        using var scope = NewDisposeScope();
        using var network = new DualInputNetwork(new DualInputConfig(Microphones: 2, Channels: 2));
        (Tensor audio, Tensor positions, Tensor sources) = (randn(4, 2, 2048), zeros(4, 2, 3), randn(4, 3));

        IReadOnlyDictionary<string, double> last = new Trainer<int>
        {
            Network = network,
            Schedule = new Schedule(Steps: 60, LearningRate: 0.02),
            MakeBatch = (step, _) => step,
            Loss = _ => nn.functional.mse_loss(network.Forward(audio, positions), sources),
        }.Run(null, TestContext.Current.CancellationToken);

        Assert.InRange(last["loss"], 0, 0.5 * sources.var(0, unbiased: false).mean().ToDouble());
    }

    [Fact]
    public void A_trained_GNN_locates_new_scenes_whatever_their_order_and_origin()
    {
        using var folder = new TempFolder();
        LocationMethod gnn = Train(folder, Baseline.Gnn, scenes: 40, steps: 200);
        Scene[] scenes = [.. Enumerable.Range(1, 12).Select(seed => Simulate(-seed))];
        var shift = new Point3(100, -20, 3);
        var moved = new MicrophoneArray(Array.Reverse().Select(microphone => microphone.Position!.Value + shift));

        TrackPoint[] track =
            Locate(gnn, Array, scenes[0].Audio), movedTrack = Locate(gnn, moved, [.. Enumerable.Reverse(scenes[0].Audio)]);
        var score = ScoreSummary.Of([.. scenes.Select(scene => new TrackScore(Locate(gnn, Array, scene.Audio), scene.Truth))]);

        // Always guessing the middle of the room would be half a metre off.
        Assert.InRange(score.MedianMetres, 0, 0.25);
        Assert.NotEmpty(track);
        Assert.All(track.Zip(movedTrack), rows =>
            Assert.InRange(rows.First.Position.DistanceTo(rows.Second.Position - shift), 0, 1e-3));
        Assert.Contains("mae_cm", XDocument.Load(folder["model.safetensors.baseline.svg"]).Root!.Value);
    }

    [Fact]
    public void DI_NN_takes_only_the_number_of_microphones_that_it_learnt()
    {
        using var folder = new TempFolder();
        LocationMethod diNn = Train(folder, Baseline.DiNn, scenes: 3, steps: 1, subsets: 4);
        Scene scene = Simulate(-1);

        Assert.NotEmpty(Locate(diNn, new MicrophoneArray(Array.Skip(1)), scene.Audio[1..]));
        Refusal.Says(() => Locate(diNn, Array, scene.Audio), "for 4 microphones", "has 5");
        Refusal.Says(() => Train(folder, Baseline.DiNn, scenes: 3, steps: 1, subsets: new Interval(4, 5)), "only one");
    }

    private static Scene Simulate(int seed) =>
        SceneSimulator.Simulate(OpenAir, Sound, seed, TestContext.Current.CancellationToken);

    private static LocationMethod Train(TempFolder folder, Baseline baseline, int scenes, int steps, Interval? subsets = null)
    {
        var data = new TrainingData { Simulation = OpenAir, Scenes = scenes };
        new BaselineTraining(baseline, data) { Steps = steps, Subsets = subsets }
            .Run(folder["model.safetensors"], new TrainingOptions { Threads = 1 }, TestContext.Current.CancellationToken);
        return Wav2PosModel.Load(folder["model.safetensors"]);
    }

    private static TrackPoint[] Locate(LocationMethod method, MicrophoneArray microphones, float[][] audio)
    {
        using var recording = Recording.FromSamples(audio, Acoustics.SampleRate);
        return
        [
            .. new Locator(microphones, method, Untracked).Locate(recording, null, null, TestContext.Current.CancellationToken),
        ];
    }
}
