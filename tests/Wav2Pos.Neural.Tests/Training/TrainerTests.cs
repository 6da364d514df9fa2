using System.Diagnostics;
using TorchSharp;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Neural.Training;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Tests.Training;

public sealed class TrainerTests : TorchTest
{
    private static readonly Schedule Short = new(Steps: 40, LearningRate: 0.03, WarmUpSteps: 4);

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public void Learns_a_line_and_logs_it()
    {
        using var folder = new TempFolder();
        List<double> losses = [];

        var last = LineFit(folder.Path, Short with { Steps = 200 }, logged: row => losses.Add(row["loss"])).Run(null, Token);

        Assert.InRange(last["error"], 0, 0.05);
        Assert.InRange(last["data_wait"], 0, 1);
        Assert.True(losses[^1] < losses[0] / 4);
        string[] lines = File.ReadAllLines(folder["log.csv"]);
        Assert.Equal("step,seconds,learning_rate,loss,gradient_norm,data_wait,error", lines[0]);
        Assert.Equal(Enumerable.Range(1, 20).Select(row => $"{10 * row}"), lines.Skip(1).Select(line => line.Split(',')[0]));
    }

    [Fact]
    public void Resumes_to_the_same_result_after_cancellation()
    {
        using var folder = new TempFolder();
        using var interrupt = new CancellationTokenSource();
        Trainer<Batch> first = LineFit(folder.Path, Short, At(16, interrupt.Cancel));
        Assert.Throws<OperationCanceledException>(() => first.Run(null, interrupt.Token));

        AssertResumes(folder, fromStep: 17);
    }

    [Fact]
    public void Resumes_to_the_same_result_after_a_kill()
    {
        if (ChildTest.Argument is { } parentsFolder)
        {
            LineFit(parentsFolder, Short, At(23, Process.GetCurrentProcess().Kill), TimeSpan.Zero).Run(null, Token);
        }

        using var folder = new TempFolder();
        Assert.NotEqual(0, ChildTest.Run(folder.Path).ExitCode);

        AssertResumes(folder, fromStep: 23);
    }

    [Fact]
    public void Resumes_a_checkpoint_of_format_1()
    {
        using var folder = new TempFolder();
        File.Copy(Fixture.Path("checkpoint-v1.safetensors"), folder["checkpoint"]);
        List<int> steps = [];

        var resumed = LineFit(folder.Path, Short, steps.Add).Run(null, Token);
        File.Delete(folder["checkpoint"]);

        Assert.Equal(17, steps[0]);

        // Not the validation's error: the bias before the norm has only rounding for a gradient, and wanders with the processor.
        Assert.Equal(LineFit(folder.Path, Short).Run(null, Token)["loss"], resumed["loss"], 1e-3);
    }

    [Fact]
    public void A_run_that_was_clipped_goes_on_without()
    {
        using var folder = new TempFolder();
        File.Copy(Fixture.Path("checkpoint-v1.safetensors"), folder["checkpoint"]);
        List<int> steps = [];

        LineFit(folder.Path, Short with { MaxGradientNorm = 0 }, steps.Add).Run(null, Token);

        Assert.Equal(17, steps[0]);
    }

    [Fact]
    public void Refuses_a_checkpoint_of_other_settings_and_keeps_it()
    {
        using var folder = new TempFolder();
        LineFit(folder.Path, Short).Run(null, Token);
        byte[] saved = File.ReadAllBytes(folder["checkpoint"]);

        var refusal = Assert.Throws<InputException>(() => LineFit(folder.Path, Short with { Steps = 50 }).Run(null, Token));

        Assert.Contains("a run with 40 steps, and this run has 50 steps", refusal.Message);
        Assert.Equal(saved, File.ReadAllBytes(folder["checkpoint"]));
    }

    [Fact]
    public void Stops_at_a_loss_that_is_not_finite()
    {
        var layer = nn.Linear(1, 1);
        var trainer = new Trainer<float>
        {
            Network = layer,
            Schedule = Short,
            MakeBatch = (step, _) => step == 6 ? float.NaN : 1,
            Loss = input => layer.call(full(1, input, float32)).sum(),
        };

        Assert.Contains("step 7 of 40: the loss", Assert.Throws<InputException>(() => trainer.Run(null, Token)).Message);
        Assert.True(float.IsFinite(layer.weight.ToSingle()));
    }

    [Fact]
    public void A_failure_in_the_data_reaches_the_caller()
    {
        var layer = nn.Linear(1, 1);
        var trainer = new Trainer<int>
        {
            Network = layer,
            Schedule = Short,
            MakeBatch = (step, _) => step < 3 ? step : throw new InputException("No sound."),
            Loss = _ => layer.weight.sum(),
        };

        Assert.Equal("No sound.", Assert.Throws<InputException>(() => trainer.Run(null, Token)).Message);
    }

    [Fact]
    public void Decays_matrices_alone()
    {
        var layer = nn.Linear(1, 1);
        (double weight, double bias) = (layer.weight.ToDouble(), layer.bias!.ToDouble());

        new Trainer<int>
        {
            Network = layer,
            Schedule = new Schedule(Steps: 1, LearningRate: 0.5, WeightDecay: 0.2),
            MakeBatch = (step, _) => step,
            Loss = _ => layer.call(ones(1)).sum() * 0,
        }.Run(null, Token);

        Assert.Equal(0.9 * weight, layer.weight.ToDouble(), 1e-6);
        Assert.Equal(bias, layer.bias!.ToDouble());
    }

    [Theory]
    [InlineData(0, 0.1)]
    [InlineData(9, 1)]
    [InlineData(60, 0.505)]
    [InlineData(110, 0.01)]
    public void The_rate_warms_up_then_falls_to_a_hundredth(int step, double rate) =>
        Assert.Equal(rate, new Schedule(Steps: 111, LearningRate: 1, WarmUpSteps: 10).LearningRateAt(step), 1e-12);

    private static void AssertResumes(TempFolder folder, int fromStep)
    {
        using var elsewhere = new TempFolder();
        Trainer<Batch> unbroken = LineFit(elsewhere.Path, Short);
        unbroken.Run(null, Token);
        List<int> steps = [];
        Trainer<Batch> resumed = LineFit(folder.Path, Short, steps.Add);
        resumed.Run(null, Token);

        Assert.Equal(Enumerable.Range(fromStep, Short.Steps - fromStep), steps);
        Assert.Equal(Bytes(unbroken), Bytes(resumed));
        Assert.Equal(WithoutTimes(elsewhere["log.csv"]), WithoutTimes(folder["log.csv"]));

        static byte[] Bytes(Trainer<Batch> trainer) => [.. Weights.Of(trainer.Network).Values.SelectMany(t => t.Bytes.ToArray())];
        static IEnumerable<string> WithoutTimes(string log) =>
            File.ReadLines(log).SelectMany(line => line.Split(',').Where((_, column) => column is not (1 or 5)));
    }

    private static Action<int> At(int when, Action action) => step => (step == when ? action : null)?.Invoke();

    /// <summary>With batch norm and dropout, whose state a checkpoint could easily miss.</summary>
    private static Trainer<Batch> LineFit(
        string folder,
        Schedule schedule,
        Action<int>? onStep = null,
        TimeSpan? checkpointInterval = null,
        Action<IReadOnlyDictionary<string, double>>? logged = null)
    {
        manual_seed(5).Dispose();
        var network = nn.Sequential(nn.Linear(1, 16), nn.BatchNorm1d(16), nn.Dropout(0.1), nn.Linear(16, 1));
        Tensor Error(Tensor x) => (network.call(x) - ((3 * x) + 1)).square().mean();
        return new Trainer<Batch>
        {
            Network = network,
            Schedule = schedule,
            Seed = 7,
            Device = CPU,
            MakeBatch = (step, random) => new(step, tensor(Enumerable.Range(0, 64).Select(_ => random.NextSingle()).ToArray())),
            Loss = batch =>
            {
                onStep?.Invoke(batch.Step);
                return Error(batch.X.unsqueeze(1));
            },
            Validate = () => new Dictionary<string, double> { ["error"] = Error(linspace(0, 1, 9).unsqueeze(1)).ToDouble() },
            CheckpointPath = Path.Combine(folder, "checkpoint"),
            CheckpointInterval = checkpointInterval ?? TimeSpan.MaxValue,
            LogPath = Path.Combine(folder, "log.csv"),
            Logged = logged,
        };
    }

    private sealed record Batch(int Step, Tensor X);
}
