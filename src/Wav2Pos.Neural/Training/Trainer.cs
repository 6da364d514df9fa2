using System.Diagnostics;
using TorchSharp;
using Wav2Pos.Files;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Simulation;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Training;

/// <summary>
/// The training loop of every network. A step depends only on the seed and its number, so a run resumes exactly.
/// </summary>
/// <typeparam name="TBatch">Whatever <see cref="MakeBatch"/> hands to <see cref="Loss"/>.</typeparam>
internal sealed class Trainer<TBatch>
{
    /// <summary>Trained in place, and left in evaluation mode. Parameters that need no gradient stay as they are.</summary>
    public required nn.Module Network { get; init; }

    public required Schedule Schedule { get; init; }

    /// <summary>
    /// Makes the batch of a step, on a background thread, with no randomness but the given one (not torch's).
    /// Tensors that it creates are disposed after the step.
    /// </summary>
    public required Func<int, Random, TBatch> MakeBatch { get; init; }

    /// <summary>The batch's loss, as a scalar. Runs in a dispose scope, with torch's generator seeded for the step.</summary>
    public required Func<TBatch, Tensor> Loss { get; init; }

    /// <summary>Named metrics for the log. Runs in a dispose scope, in evaluation mode and without gradients.</summary>
    public Func<IReadOnlyDictionary<string, double>>? Validate { get; init; }

    public int Seed { get; init; }

    /// <summary>
    /// Whatever else decides the result, such as architecture, data and batch size. A checkpoint must match it.
    /// </summary>
    public string Settings { get; init; } = "";

    /// <summary>The network is moved here; <see cref="Loss"/> moves its batch. Null leaves the network where it is.</summary>
    public Device? Device { get; init; }

    /// <summary>Resumed from if it exists. It stays after the last step: delete it once the model is saved.</summary>
    public string? CheckpointPath { get; init; }

    public TimeSpan CheckpointInterval { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>
    /// A CSV file with the columns of <see cref="TrainingLog.Rows"/>. Its learning curves go beside it, as SVG.
    /// </summary>
    public string? LogPath { get; init; }

    /// <summary>Steps from one validation and row of the log to the next. Null gives 20 rows.</summary>
    public int? ValidationInterval { get; init; }

    /// <summary>Told of each new row of the log.</summary>
    public Action<IReadOnlyDictionary<string, double>>? Logged { get; init; }

    private string? PlotPath => Path.ChangeExtension(LogPath, ".svg");

    /// <summary>Trains to the end of the schedule, and returns the log's last row.</summary>
    /// <exception cref="OperationCanceledException">Thrown after the checkpoint is saved.</exception>
    public IReadOnlyDictionary<string, double> Run(IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        Schedule.Check();
        OutputGuard.Check([CheckpointPath, LogPath, PlotPath], inputs: []);
        if (Device is not null)
        {
            Network.to(Device);
        }

        using var optimiser = new Optimiser(Network, Schedule);
        Checkpoint? checkpoint =
            CheckpointPath is null ? null : new(CheckpointPath, new RunSettings(Schedule, Seed, Settings), Network, optimiser);
        TrainingLog log = checkpoint?.Restore() ?? new TrainingLog();
        SaveLog(log);
        using var batches = new BatchQueue<TBatch>(step => MakeBatch(step, new Random(SeedOf(step))), log.Step, Schedule.Steps);
        var sinceCheckpoint = Stopwatch.StartNew();
        bool midStep = false;
        try
        {
            Network.train();
            for (AddRowIfDue(log); log.Step < Schedule.Steps; AddRowIfDue(log))
            {
                progress?.Report((double)log.Step / Schedule.Steps);
                if (sinceCheckpoint.Elapsed >= CheckpointInterval)
                {
                    checkpoint?.Save(log);
                    sinceCheckpoint.Restart();
                }

                using DisposeScope scope = NewDisposeScope();
                var clock = Stopwatch.StartNew();
                TBatch batch = batches.Take(scope, cancellation);
                TimeSpan waited = clock.Elapsed;
                midStep = true;
                (double loss, double gradientNorm) = Learn(batch, log.Step, optimiser);
                midStep = false;
                log.AddStep(loss, gradientNorm, clock.Elapsed, waited);
            }
        }
        catch (OperationCanceledException) when (!midStep) // Half a step has already moved the norms' running statistics.
        {
            checkpoint?.Save(log);
            throw;
        }
        finally
        {
            Network.eval();
        }

        checkpoint?.Save(log);
        progress?.Report(1);
        return log.Rows[^1];
    }

    private (double Loss, double GradientNorm) Learn(TBatch batch, int step, Optimiser optimiser)
    {
        TorchRuntime.Seed(SeedOf(step));
        Tensor loss = Loss(batch);
        double value = loss.item<float>();
        double gradientNorm = double.IsFinite(value) ? optimiser.Descend(loss, step) : double.NaN;
        return double.IsFinite(gradientNorm) ? (value, gradientNorm) : throw new InputException(
            $"Training stopped at step {step + 1} of {Schedule.Steps}: the {(double.IsFinite(value) ? "gradient" : "loss")} "
            + "is not a finite number. Lower the learning rate, or check the training data.");
    }

    private void AddRowIfDue(TrainingLog log)
    {
        int interval = Math.Max(1, ValidationInterval ?? (int)Math.Ceiling(Schedule.Steps / 20.0));
        if (log.Pending.Steps == 0 || (log.Step % interval != 0 && log.Step != Schedule.Steps))
        {
            return;
        }

        using (NewDisposeScope())
        using (no_grad())
        {
            Network.eval();
            log.AddRow(Schedule.LearningRateAt(log.Step - 1), Validate?.Invoke() ?? new Dictionary<string, double>());
            Network.train();
        }

        SaveLog(log);
        Logged?.Invoke(log.Rows[^1]);
    }

    private void SaveLog(TrainingLog log)
    {
        if (LogPath is not null && log.Rows.Count > 0)
        {
            log.SaveCsv(LogPath);
            log.SavePlot(PlotPath!);
        }
    }

    private int SeedOf(int step) => Draws.SeedOf(Seed, step);
}
