using Wav2Pos.Neural.Training;

namespace Wav2Pos.Neural.Experiments;

/// <summary>Turns a budget of CPU time into steps, which a schedule must know beforehand and which resume exactly.</summary>
internal static class StepBudget
{
    private const int EndlessSteps = 100_000_000;
    private const int FewestTimedSteps = 6;

    /// <summary>Of this process, on all its threads. Unlike the clock it does not count what else the machine does.</summary>
    public static double CpuSeconds => Environment.CpuUsage.TotalTime.TotalSeconds;

    /// <summary>
    /// Times a trial run whose result is thrown away. Its first half, in which code is still being compiled, does not count.
    /// </summary>
    public static int StepsIn(double seconds, Stage stage, Action<int, Stage> train)
    {
        using var enough = CancellationTokenSource.CreateLinkedTokenSource(stage.Cancellation);

        // A GPU's work does not show in the CPU's time.
        double Now() => stage.Device.type == TorchSharp.DeviceType.CPU ? CpuSeconds : Environment.TickCount64 / 1e3;
        var watch = new Watch(Math.Max(3, seconds / 20), Now, enough);
        Stage trial = stage with
        {
            Name = "trial",
            Options = stage.Options with { Progress = watch, Logged = null },
            Cancellation = enough.Token,
        };
        try
        {
            File.Delete(trial.CheckpointPath);
            train(EndlessSteps, trial);
        }
        catch (OperationCanceledException) when (!stage.Cancellation.IsCancellationRequested)
        {
            // The watch has seen enough.
        }
        finally
        {
            File.Delete(trial.CheckpointPath);
        }

        List<double> timed = watch.Times[(watch.Times.Count / 2)..];
        return Math.Max(1, (int)(seconds * (timed.Count - 1) / (timed[^1] - timed[0])));
    }

    /// <summary>Training reports its progress before each step.</summary>
    private sealed class Watch(double seconds, Func<double> now, CancellationTokenSource enough)
        : IProgress<(string Stage, double Done)>
    {
        public List<double> Times { get; } = [];

        public void Report((string Stage, double Done) value)
        {
            Times.Add(now());
            if (Times.Count > 2 * FewestTimedSteps && Times[^1] - Times[1] > seconds)
            {
                enough.Cancel();
            }
        }
    }
}
