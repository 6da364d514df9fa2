using Wav2Pos.Neural.Runtime;
using Wav2Pos.Simulation;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Training;

/// <summary>The training of one of a model's networks, with its own checkpoint, log and progress.</summary>
internal sealed record Stage(
    string Name, string ModelPath, TrainingOptions Options, Device Device, CancellationToken Cancellation)
{
    public string CheckpointPath => $"{ModelPath}.{Name}.checkpoint";

    /// <summary>Averages metrics over batches, which are made and freed one at a time.</summary>
    public static Dictionary<string, double> Mean<TBatch>(
        IEnumerable<TBatch> batches, Func<TBatch, (string Name, double Value)[]> measure)
    {
        List<(string Name, double Value)> values = [];
        using IEnumerator<TBatch> next = batches.GetEnumerator();
        for (bool more = true; more;)
        {
            using var scope = NewDisposeScope();
            more = next.MoveNext();
            values.AddRange(more ? measure(next.Current) : []);
        }

        return values.GroupBy(metric => metric.Name)
            .ToDictionary(metric => metric.Key, metric => metric.Average(entry => entry.Value));
    }

    /// <summary>Makes the stage's data on all threads. Each item depends only on the seed, the stream and its number.</summary>
    public T[] Simulate<T>(int count, int stream, Func<Random, T> make)
    {
        var items = new T[count];
        IProgress<double> progress = Options.ProgressOf($"Rooms for {Name}");
        int first = Draws.Seeded((2 * Options.Seed) + stream).Next(), done = 0;
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = Options.Threads, CancellationToken = Cancellation };
        Parallel.For(0, count, parallel, item =>
        {
            items[item] = make(Draws.Seeded(first + item));
            lock (items)
            {
                progress.Report((double)++done / count);
            }
        });
        return items;
    }

    public void Train<TBatch>(
        nn.Module network,
        Schedule schedule,
        string settings,
        Func<Random, TBatch> makeBatch,
        Func<TBatch, Tensor> loss,
        Func<IReadOnlyDictionary<string, double>> validate)
    {
        // One thread makes the batches.
        TorchRuntime.UseThreads(Math.Max(1, Options.Threads - 1));
        new Trainer<TBatch>
        {
            Network = network,
            Schedule = schedule,
            Settings = settings,
            Seed = Options.Seed,
            Device = Device,
            MakeBatch = (_, random) => makeBatch(random),
            Loss = loss,
            Validate = validate,
            CheckpointPath = CheckpointPath,
            LogPath = $"{ModelPath}.{Name}.csv",
            Logged = row => Options.Logged?.Invoke(Name, row),
        }.Run(Options.ProgressOf($"Training {Name}"), Cancellation);
    }
}
