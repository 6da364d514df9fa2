using System.Numerics.Tensors;
using Wav2Pos.Delays;
using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Site;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Tests.Site;

public sealed class ExampleTests
{
    [Theory]
    [InlineData(Masking.Random, 11)]
    [InlineData(Masking.Random, 6)]
    [InlineData(Masking.Wide, 11)]
    public void Masks_leave_five_whole_microphones_and_hide_the_source_half_the_time(Masking masking, int microphones)
    {
        var clip = new Clip([[0]], new Point3[microphones]);
        var random = new Random(1);

        Mask[] masks = [.. Enumerable.Range(0, 2000).Select(_ => masking.Draw(clip, 1, random)[0])];

        Assert.Equal((5, microphones), (masks.Min(mask => mask.Complete.Length), masks.Max(mask => mask.Complete.Length)));
        Assert.All(masks, mask => Assert.Distinct(mask.Rows));
        Assert.InRange(masks.Count(mask => mask.SourceAudio), 900, 1100);
        Assert.Equal(microphones, masks.SelectMany(mask => mask.Unmeasured).Distinct().Count());
    }

    [Fact]
    public void The_papers_masks_keep_8_of_11_of_each_kind_and_never_hide_both()
    {
        var random = new Random(1);

        Mask[] masks =
            [.. Enumerable.Range(0, 500).Select(_ => Masking.Random.Draw(new Clip([null], new Point3[11]), 1, random)[0])];

        Assert.Equal((3, 3), (masks.Max(mask => mask.Unmeasured.Length), masks.Max(mask => mask.Unheard.Length)));
        Assert.All(masks, mask => Assert.Equal((12, false), (mask.Rows.Length, mask.SourceAudio)));
        Assert.Equal((11, 0, 0, 0, false), Masking.Fixed.Draw(new Clip([[0]], new Point3[11]), 1, random)[0].Shape);
    }

    [Fact]
    public void Features_of_a_moved_source_peak_at_the_delays_of_its_new_place()
    {
        const int LagsPerBin = 4, Half = 50;
        var finder = new PeakFinder(DelayModel.GccPhat, LagsPerBin * Half);
        Example[] examples =
            [.. Enumerable.Range(0, 3).SelectMany(seed => Examples.Of(SmallSite.Scene(seed))).Select(finder.Attach)];

        var source = new ExampleSource(examples, new Jitter(MoveMetres: 1));
        foreach (Example moved in source.Draw(8, new Random(1)))
        {
            Assert.DoesNotContain(examples, example => example.Source == moved.Source);
            foreach ((int first, int second) in new[] { (1, 2), (5, 3), (4, 0) })
            {
                float[] bins = new float[(2 * Half) + 1];
                moved.Peaks!.AddTo(first, second, moved.Lateness![first] - moved.Lateness[second], LagsPerBin, bins);
                double Range(int row) => row == 0 ? 0 : moved.Source.DistanceTo(SmallSite.Positions[row - 1]);
                double lag = LagsPerBin * bins.Select((weight, bin) => weight * (bin - Half)).Sum() / bins.Sum();
                Assert.Equal((Range(first) - Range(second)) * 16000 / 343, lag, tolerance: 1);
            }
        }
    }

    [Fact]
    public void Noise_has_its_stated_level_and_spares_the_target()
    {
        Example example = Examples.Of(SmallSite.Scene(1))[0] with { Noise = new(10, Slope: 0, Seed: 7) };
        float[] noisy = new float[2048], clean = new float[2048];

        example.Cut(2, noisy, clean);

        Assert.Equal(1, Levels.Power(noisy), tolerance: 1e-3);
        Assert.Equal(10, 20 * Math.Log10(TensorPrimitives.Norm(clean) / TensorPrimitives.Distance(noisy, clean)), tolerance: 0.7);
    }

    [Fact]
    public void The_papers_noise_has_a_colour_of_its_own_in_each_row()
    {
        var noise = new AddedNoise(SnrDb: 0, PaperProtocol.Published.Jitter.NoiseSlope, Seed: 1);

        // Neighbouring samples correlate by about -0.5 in violet noise, and by nearly 1 in brown.
        float[] correlations = [.. Enumerable.Range(1, 40).Select(row =>
        {
            float[] samples = [.. Enumerable.Repeat(1f, 2048)];
            noise.AddTo(samples, row);
            TensorPrimitives.Subtract(samples, 1, samples);
            Assert.Equal(1, Levels.Power(samples), tolerance: 1e-3);
            return TensorPrimitives.CosineSimilarity(samples.AsSpan(1), samples.AsSpan(..^1));
        })];

        Assert.InRange(correlations.Min(), -0.6, -0.3);
        Assert.InRange(correlations.Max(), 0.9, 1);
    }

    [Fact]
    public void Silence_gives_no_examples()
    {
        var beacon = SoundLibrary.Synthetic(SyntheticSound.Beacon);
        Scene scene =
            SceneSimulator.Simulate(SmallSite.Settings with { Seconds = 4 }, beacon, 1, TestContext.Current.CancellationToken);

        Example[] examples = Examples.Of(scene, hop: 512);

        Assert.InRange(examples.Length, 1, 40);
        Assert.All(examples, example => Assert.True(Levels.Power(scene.SourceAudio.AsSpan(example.Centre - 1024, 2048)) > 1e-5));
    }

    [Fact]
    public void Takes_from_different_origins_are_brought_to_one()
    {
        using var folder = new TempFolder();
        Scene[] scenes = [.. Enumerable.Range(0, 2).Select(seed =>
            SceneSimulator.Simulate(SmallSite.Settings with { Room = null }, SmallSite.Sounds, seed))];
        scenes[0].Save(folder["a"]);
        scenes[1].Save(folder["b"]);
        Example[] examples = [.. DataSet.Open(folder.Path).Select(take => Examples.Of(take)[0])];

        Example[] aligned = Examples.Align(examples, Examples.CommonArray(examples));

        Assert.NotEqual(examples[0].Clip.Microphones, examples[1].Clip.Microphones);
        Assert.Equal(aligned[0].Clip.Microphones, aligned[1].Clip.Microphones);
        Assert.InRange((aligned[1].Source - aligned[0].Source)
            .DistanceTo(scenes[1].PositionAt(1, 0) - scenes[0].PositionAt(1, 0)), 0, 0.005);
    }
}
