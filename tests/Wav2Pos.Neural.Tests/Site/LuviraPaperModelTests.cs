using System.Numerics.Tensors;
using Wav2Pos.Audio;
using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Neural.Site;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Tests.Site;

/// <summary>The embedded model with the paper's layers, on a scene that it has not met.</summary>
public sealed class LuviraPaperModelTests : TorchTest
{
    private const string Name = "luvira-paper";

    private static readonly ModelFile File = ModelFiles.Open(Name, SiteNetwork.Kind);

    private static readonly SceneSettings Settings = new()
    {
        Seconds = 1.5,
        Microphones = new MicrophoneArray(SiteNotes.From(File).ToArray()!.Positions),
        T60Seconds = 0.3,
        SnrDb = 20,
        KeepCleanAudio = true,
    };

    [Fact]
    public void It_has_its_own_NGCC_PHAT_no_table_and_the_papers_masks()
    {
        Assert.True(File.ReadArchitecture(NetworkJson.Default.SiteConfig) is { Ngcc: not null, Autoencoder.TablePlaces: 0 });
        Assert.True(SiteNotes.From(File) is { KnowsMasks: true, HidesVacantPlaces: true });
    }

    [Theory]
    [InlineData(Setup.Plain, null)]
    [InlineData(Setup.SourceAudio, 7)]
    public void It_locates_single_frames(Setup setup, int? microphones) =>
        Assert.InRange(MedianError(Wav2PosModel.Load(Name), setup, microphones), 0, 0.3);

    [Fact]
    public void The_order_of_the_microphones_changes_nothing_although_it_takes_each_pair_once()
    {
        using var model = SiteModel.From(File);
        Example frame = Examples.Align(Examples.Of(Simulate(Settings with { Seconds = 0.4 })), model.Notes.ToArray())[0];
        frame = model.FinderOn(model.SoftenedDelays!).Attach(frame);
        var shuffled = new Mask(frame.Clip.ShuffledRows(new Random(1)), [], []);

        Prediction[] found = model.Predict([(frame, Mask.None(11)), (frame, shuffled)]);

        Assert.InRange(found[0].Source.DistanceTo(found[1].Source), 0, 1e-4);
    }

    [Fact]
    public void Its_NGCC_PHAT_serves_other_methods()
    {
        Assert.InRange(MedianError(LocationMethod.Multilat(Wav2PosModel.LoadDelays(Name)), Setup.Plain, null), 0, 0.06);
        Refusal.Says(() => Wav2PosModel.LoadDelays("luvira"), "without an NGCC-PHAT");
    }

    [Fact]
    public void On_speech_from_another_simulator_it_and_its_NGCC_PHAT_beat_multilateration()
    {
        LabelledTake[] takes = [.. DataSet.Open(Repository.Shared("scenes/studio-speech-1"))];
        var options = new EvaluationOptions { Locator = new LocatorOptions { Mode = TrackingMode.Untracked } };
        double Error(LocationMethod method) => Evaluator.Run(takes, method, options).All.MeanMetres.Value;

        double plain = Error(LocationMethod.Multilat());

        Assert.InRange(Error(LocationMethod.Multilat(Wav2PosModel.LoadDelays(Name))), 0, 0.8 * plain);
        Assert.InRange(Error(Wav2PosModel.Load(Name)), 0, 0.8 * plain);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_end_of_a_recording_is_no_source(bool searches)
    {
        // The last frame is then nearly half empty.
        var random = new Random(1);
        LocationMethod method = searches ? LocationMethod.SrpPhat(Wav2PosModel.LoadDelays(Name)) : Wav2PosModel.Load(Name);

        TrackPoint[] rows = Locate(method, () => random.WhiteNoise(6200));

        Assert.DoesNotContain(rows, row => row.Confidence > 0.5);
    }

    [Theory]
    [InlineData(Name)]
    [InlineData("luvira")]
    public void A_mute_of_all_microphones_is_no_source(string model)
    {
        var random = new Random(1);
        float[] Muted() => [.. random.WhiteNoise(6000), .. new float[3000], .. random.WhiteNoise(6000)];

        TrackPoint[] rows = Locate(Wav2PosModel.Load(model), Muted);

        Assert.DoesNotContain(rows, row => row.Confidence > 0.5);
    }

    [Fact]
    public void It_takes_most_of_a_loud_noise_out_of_speech()
    {
        Scene scene = Simulate(Settings with { SnrDb = 0, NoiseColour = 0 });
        using var audio = Recording.FromSamples(scene.Audio, Acoustics.SampleRate);

        float[][] denoised = new Denoiser(Name).Denoise(audio, scene.Microphones);

        double Error(float[][] estimate) => estimate.Zip(scene.CleanAudio!, (one, clean) => TensorPrimitives.Distance(one, clean))
            .Sum(distance => distance * distance);
        Assert.InRange(10 * Math.Log10(Error(scene.Audio) / Error(denoised)), 6, 20);
    }

    private static TrackPoint[] Locate(LocationMethod method, Func<float[]> newChannel)
    {
        using var audio = Recording.FromSamples([.. Settings.Microphones!.Select(_ => newChannel())], Acoustics.SampleRate);
        var locator = new Locator(Settings.Microphones!, method, new LocatorOptions { Mode = TrackingMode.Untracked });
        return [.. locator.Locate(audio, cancellation: TestContext.Current.CancellationToken)];
    }

    private static Scene Simulate(SceneSettings settings) =>
        SceneSimulator.Simulate(settings, SoundLibrary.Synthetic(SyntheticSound.Speech), seed: 4);

    private static double MedianError(LocationMethod method, Setup setup, int? microphones)
    {
        var options = new EvaluationOptions
        {
            Setup = setup,
            KnownMicrophones = microphones,
            Locator = new LocatorOptions { Mode = TrackingMode.Untracked, Threads = 1 },
        };
        return Evaluator.Run([LabelledTake.FromScene("scene", Simulate(Settings))], method, options).All.MedianMetres;
    }
}
