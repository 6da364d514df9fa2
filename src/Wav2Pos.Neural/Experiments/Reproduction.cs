using Wav2Pos.Files;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Neural.Training;
using static System.FormattableString;

namespace Wav2Pos.Neural.Experiments;

/// <summary>
/// The paper's experiments, as jobs that each train and test one method. They may run in any order and in several processes at
/// once, and one that was stopped resumes. After each, the tables and plots are written anew.
/// </summary>
/// <param name="Folder">Gets the models, each job's result, and results.md with its tables and plots.</param>
public sealed record Reproduction(string Folder)
{
    private const string RecipesLine = "recipes 2";

    /// <summary>
    /// Split by split, so that a process seldom makes a split's examples twice. The default's jobs need none, and follow.
    /// Users' scripts name jobs by number, so one that version 0.1 lacked goes at the end.
    /// </summary>
    private static readonly IGrouping<string, Entry>[] Work =
    [
        .. from split in PaperExperiments.All.SelectMany(experiment => experiment.Entries).GroupBy(entry => entry.Condition.Split)
           from job in split.GroupBy(entry => entry.Job)
           let isNew = job.First().Method == ComparedMethod.Wav2PosRoom
           let isDefault = job.First().Method.Key.StartsWith(ComparedMethod.Default.Key, StringComparison.Ordinal)
           orderby isNew, isDefault
           select job,
    ];

    /// <summary>The jobs' names, those for the most important tables first.</summary>
    public static IReadOnlyList<string> Jobs { get; } = [.. Work.Select(job => job.Key)];

    /// <summary>How much data and training.</summary>
    public ReproductionScale Scale { get; init; } = ReproductionScale.Small;

    /// <summary>LuViRA's folder. If null, a stand-in is simulated, and the results say so.</summary>
    public string? Luvira { get; init; }

    /// <summary>
    /// For simulated sources: a folder of speech, or one with the folders "speech" and "music". If null, synthetic sounds.
    /// </summary>
    public string? Sounds { get; init; }

    /// <summary>The same for the tests. If null, some speakers and pieces of <see cref="Sounds"/> are held out.</summary>
    public string? TestSounds { get; init; }

    /// <summary>Told about what is odd in the takes.</summary>
    public Action<string>? Warn { get; init; }

    private string Data => Luvira is null ? "simulated stand-in" : "LuViRA";

    /// <summary>Whether this job trains a network, which is all that a GPU is used for.</summary>
    public static bool Trains(string job) => Array.Exists(Work, work => work.Key == job && work.First().Method.Model is not null);

    /// <summary>Whether the folder holds this job's result.</summary>
    public bool IsDone(string job) => File.Exists(ResultPath(job));

    /// <summary>Does those of these jobs that are not done. With none, it checks the settings and writes the tables.</summary>
    /// <param name="jobs">Some of <see cref="Jobs"/>.</param>
    /// <param name="options">The seed, device and threads.</param>
    /// <param name="started">Told of each job as it starts.</param>
    /// <param name="cancellation">Stops the work, after saving a checkpoint.</param>
    /// <exception cref="InputException">An input cannot be used, or the folder holds something else.</exception>
    public void Run(
        IEnumerable<string> jobs,
        TrainingOptions? options = null,
        Action<string>? started = null,
        CancellationToken cancellation = default)
    {
        options ??= new TrainingOptions();
        var scale = Experiments.Scale.Of(Scale);
        (Corpus training, Corpus test) = Corpus.Split(Sounds, TestSounds);
        LuviraTakes takes = Luvira is null
            ? LuviraTakes.StandIn(Path.Combine(Folder, "stand-in"), scale.TakeSeconds, training, test, cancellation)
            : LuviraTakes.Luvira(Luvira, Warn);
        Dictionary<string, DataSplit> splits = Enumerable.Range(1, PaperProtocol.Published.Splits.Count)
            .ToDictionary(LuviraSplit.NameOf, DataSplit (number) => new LuviraSplit(scale, takes, number));
        splits[SixFaces.Name] = new SixFaces(scale, training.Speech, test.Speech);
        scale = scale with { HasFirstRecipes = Claim(options.Seed) };
        WriteResults(scale);

        // Only one split's examples are in memory at a time.
        (DataSplit? Split, ModelStore? Models) current = default;
        foreach (string job in jobs.Where(job => !IsDone(job)))
        {
            Entry[] entries =
            [
                .. Array.Find(Work, work => work.Key == job) ?? throw new InputException($"There is no job '{job}'. See --list."),
            ];
            string name = entries[0].Condition.Split;
            DataSplit split = splits[name];
            current = current.Split == split
                ? current
                : (split, new ModelStore(split, scale, Path.Combine(Folder, "models", name), options, cancellation));
            started?.Invoke(job);
            SharedWork.Ensure(
                ResultPath(job),
                () => new MethodEvaluation(entries[0].Method, split, current.Models!, options, cancellation).Run(entries)
                    .Save(ResultPath(job)),
                cancellation);
            WriteResults(scale);
        }
    }

    private string ResultPath(string job) => Path.Combine(Folder, "jobs", $"{job}.json");

    /// <summary>Results of different settings must not meet in one table, and nobody's files may be overwritten.</summary>
    /// <returns>Whether version 0.1 began this folder.</returns>
    private bool Claim(int seed)
    {
        static string Named(string? folder) =>
            folder is null ? "none" : Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));
        string path = Path.Combine(Folder, "reproduction.txt");
        string settings = Invariant(
            $"scale {Scale}, seed {seed}, LuViRA {Named(Luvira)}, sounds {Named(Sounds)}, test sounds {Named(TestSounds)}");

        // Hidden files do not count, as the lock of a job that starts at the same moment is one.
        bool isUsed = Directory.Exists(Folder) && Directory.EnumerateFileSystemEntries(Folder).Any(entry =>
            Path.GetFileName(entry)[0] != '.');
        if (File.Exists(Folder) || (isUsed && !File.Exists(path)))
        {
            throw new InputException($"{Folder} holds something other than a reproduction. Give a new or empty folder.");
        }

        void Write() => AtomicFile.WriteText(path, writer => writer.WriteLine($"{settings}\n{RecipesLine}"));
        SharedWork.Ensure(path, Write, CancellationToken.None);
        string[] lines = File.ReadAllLines(path);
        if (lines.FirstOrDefault()?.Trim() is var earlier && earlier != settings)
        {
            throw new InputException($"{Folder} holds a reproduction with {earlier}, and this one has {settings}. "
                + "Give the same options, or a new folder.");
        }

        return !lines.Contains(RecipesLine);
    }

    private void WriteResults(Scale scale)
    {
        Dictionary<string, JobResult?> results =
            Jobs.ToDictionary(job => job, job => IsDone(job) ? JobResult.Load(ResultPath(job)) : null);
        string takes = Luvira is not null ? "The takes are LuViRA's; the six faces are simulated."
            : "**All of this is simulation.** The takes are a stand-in for LuViRA: "
                + Invariant($"its microphones in a simulated room, {scale.TakeSeconds} s each.");
        string networks = scale switch
        {
            { TrainingSeconds: double seconds } =>
                Invariant($"Networks are compact, and each trained for as many steps as fit in {seconds} s."),
            { Steps: int steps } => $"Each network trained for {steps} steps, so their figures mean nothing.",
            _ => $"Networks have their published sizes, and trained for {PaperProtocol.Published.Epochs} epochs.",
        };
        int done = results.Values.Count(result => result is not null);
        new ResultsPage(Folder, results, Data).Write(
            $"{takes}\nScale: {Scale.ToString().ToLowerInvariant()}. {networks}\n{done} of {Jobs.Count} jobs are done.");
    }
}
