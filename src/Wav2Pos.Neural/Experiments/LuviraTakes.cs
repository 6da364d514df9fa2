using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Experiments;

/// <summary>The paper's eight takes, music1 to speech4: LuViRA's own, or a simulated stand-in.</summary>
/// <param name="Training">A take by name, to learn from.</param>
/// <param name="Test">A take by name, to be scored on.</param>
internal sealed record LuviraTakes(Func<string, LabelledTake> Training, Func<string, LabelledTake> Test)
{
    /// <summary>LuViRA's microphones (Yaman et al., Lund University, CC BY 4.0), in metres.</summary>
    private static readonly Point3[] Microphones =
    [
        new(2.447, 1.740, 1.154), new(2.878, -0.649, 1.047), new(1.328, -3.133, 1.565), new(-1.056, -3.546, 1.108),
        new(-3.077, -0.059, 1.371), new(-2.412, 2.477, 1.545), new(2.228, -0.756, 0.213), new(1.790, -2.376, 0.205),
        new(0.050, -3.359, 0.213), new(-1.921, -2.821, 0.144), new(-2.924, 0.718, 0.147),
    ];

    public static string[] TakeNames { get; } =
        [.. PaperProtocol.Published.Splits.SelectMany(tests => tests).Order(StringComparer.Ordinal)];

    /// <exception cref="InputException">One of the eight takes is not there.</exception>
    public static LuviraTakes Luvira(string folder, Action<string>? warn)
    {
        var set = DataSet.Open(folder, warn);
        var takes = TakeNames.ToDictionary(name => name, name =>
            set.FirstOrDefault(take =>
                Path.GetFileName(take.Name).Replace("000", "").Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException($"{folder} has no take {name.Insert(name.Length - 1, "000")}. "
                + "The paper uses music0001 to music0004 and speech0001 to speech0004. "
                + "Add it, or leave out --luvira for a simulated stand-in."));
        return new LuviraTakes(name => takes[name], name => takes[name]);
    }

    /// <summary>
    /// A directional source that walks among LuViRA's microphones. As in LuViRA, all takes share one furnished room, and each
    /// microphone has its own response and noise. A take is simulated into the folder when it is first needed, and twice: each is
    /// a test in one split and training data in the others, and only so can the test sounds stay out of training.
    /// </summary>
    public static LuviraTakes StandIn(
        string folder, double seconds, Corpus training, Corpus test, CancellationToken cancellation)
    {
        var settings = new SceneSettings
        {
            Seconds = seconds,
            Microphones = new MicrophoneArray(Microphones),
            Room = new Box(new Point3(-3.6, -4.2, 0), new Point3(3.4, 3.1, 3)),
            LivedIn = true,
            StudioSeed = 1,
            T60Seconds = 0.45,
            SnrDb = 20,
            AbsorptionSpread = 0,
            TrebleDamping = 0.2,
            Directivity = 0.6,
            SpeedMetresPerSecond = 0.5,
            SourceHeightMetres = new Interval(0.4, 1.7),
        };
        LabelledTake Take(string use, string name, Corpus sounds, int firstSeed)
        {
            string path = Path.Combine(folder, use, name);
            SoundLibrary library = name.StartsWith("music", StringComparison.Ordinal) ? sounds.Music : sounds.Speech;
            int seed = firstSeed + TakeNames.IndexOf(name);
            SharedWork.Ensure(
                path, () => SceneSimulator.Simulate(settings, library, seed, cancellation).Save(path), cancellation);
            return DataSet.Open(path)[0];
        }

        return new LuviraTakes(
            Training: name => Take("training", name, training, firstSeed: 100),
            Test: name => Take("test", name, test, firstSeed: 200));
    }
}
