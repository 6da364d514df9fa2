using System.CommandLine;
using Wav2Pos.Neural;
using Wav2Pos.Simulation;

namespace Wav2Pos.Benchmarks;

/// <summary>A set of simulated test scenes, and the model to try on them.</summary>
/// <param name="SoundsFolder">Holds the folders speech and music, with sounds that no model was trained on.</param>
/// <param name="SceneCount">Scenes per row of a table.</param>
/// <param name="Model">The general model under test.</param>
/// <param name="Ablated">The same without audio tokens, if one was given.</param>
/// <param name="Threads">Scenes at once.</param>
internal sealed record Study(string SoundsFolder, int SceneCount, LocationMethod Model, LocationMethod? Ablated, int Threads)
{
    /// <summary>As it was given.</summary>
    public string ModelName { get; init; } = "";

    public SoundLibrary Speech { get; } = SoundLibrary.FromFolder(Path.Combine(SoundsFolder, "speech"));

    public SoundLibrary Music { get; } = SoundLibrary.FromFolder(Path.Combine(SoundsFolder, "music"));

    public static Command Command(string name, string description, int sceneCount, Action<Study> run)
    {
        var sounds = new Option<string>("--sounds") { Description = "Holds the folders speech and music.", Required = true };
        var scenes = new Option<int>("--scenes") { Description = "Scenes per row.", DefaultValueFactory = _ => sceneCount };
        var model = new Option<string>("--model") { Description = "A name or a file.", DefaultValueFactory = _ => "general" };
        var ablated = new Option<string>("--ablated") { Description = "The same model, trained with --no-audio-tokens." };
        var threads = new Option<int>("--threads") { DefaultValueFactory = _ => Environment.ProcessorCount };
        var command = new Command(name, description) { sounds, scenes, model, ablated, threads };
        command.SetAction(parsed => run(new Study(
            parsed.GetRequiredValue(sounds),
            parsed.GetValue(scenes),
            Wav2PosModel.Load(parsed.GetRequiredValue(model)),
            parsed.GetValue(ablated) is { } path ? Wav2PosModel.Load(path) : null,
            parsed.GetValue(threads))
        {
            ModelName = parsed.GetRequiredValue(model),
        }));
        return command;
    }

    /// <summary>Measures each scene. The seeds are the same for every call, so rows can be compared in pairs.</summary>
    /// <param name="settings">The kind of scene.</param>
    /// <param name="measure">Called on any thread.</param>
    /// <param name="sounds">If null, speech and music in turn.</param>
    public T[] Over<T>(SceneSettings settings, Func<Scene, T> measure, SoundLibrary? sounds = null)
    {
        var results = new T[SceneCount];
        Parallel.For(0, SceneCount, new ParallelOptions { MaxDegreeOfParallelism = Threads }, seed =>
            results[seed] = measure(SceneSimulator.Simulate(settings, sounds ?? (seed % 2 == 0 ? Speech : Music), seed)));
        return results;
    }
}
