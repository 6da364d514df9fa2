using TorchSharp;
using Wav2Pos.Neural.Runtime;

namespace Wav2Pos.Neural.Training;

/// <summary>What every kind of training takes.</summary>
public sealed record TrainingOptions
{
    private const int MaxThreads = 256;

    /// <summary>Decides the initial weights and all data.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>How many threads may work.</summary>
    public int Threads { get; init; } = Math.Min(Environment.ProcessorCount, MaxThreads);

    /// <summary>"cpu", "cuda" or "cuda:N". CUDA needs a build with its libtorch.</summary>
    public string Device { get; init; } = "cpu";

    /// <summary>The command that does this training, to be kept in the model file.</summary>
    public string Command { get; init; } = "";

    /// <summary>Told the name of the present stage, and the share of it that is done.</summary>
    public IProgress<(string Stage, double Done)>? Progress { get; init; }

    /// <summary>Told the stage and each new row of its metrics log.</summary>
    public Action<string, IReadOnlyDictionary<string, double>>? Logged { get; init; }

    internal IProgress<double> ProgressOf(string stage) => new StageProgress(Progress, stage);

    /// <summary>Loads libtorch, seeds it, and checks that the device is there.</summary>
    internal torch.Device Start()
    {
        int index = 0;
        bool isCuda = Device == "cuda"
            || (Device.StartsWith("cuda:", StringComparison.Ordinal) && int.TryParse(Device.AsSpan(5), out index));
        if (Threads is < 1 or > MaxThreads || !(isCuda || Device == "cpu"))
        {
            throw new InputException(
                $"Cannot train on '{Device}' with {Threads} threads. Give cpu, cuda or cuda:N, and 1 to {MaxThreads} threads.");
        }

        TorchRuntime.UseThreads(Threads);
        TorchRuntime.Seed(Seed);
        if (isCuda && !(torch.cuda.is_available() && (uint)index < torch.cuda.device_count()))
        {
            throw new InputException(
                $"There is no device '{Device}'. CUDA needs a build with its libtorch (see docs/training.md); "
                + "otherwise train on cpu.");
        }

        return torch.device(Device);
    }

    private sealed class StageProgress(IProgress<(string, double)>? progress, string stage) : IProgress<double>
    {
        public void Report(double value) => progress?.Report((stage, value));
    }
}
