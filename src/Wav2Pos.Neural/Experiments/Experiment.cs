using Wav2Pos.Evaluation;

namespace Wav2Pos.Neural.Experiments;

/// <summary>What a cell of a table holds. Model files keep the training's costs under these names.</summary>
internal enum Measure
{
    ErrorCentimetres,
    AccuracyPerCent,
    MicrophoneErrorCentimetres,
    InputSnrDb,
    OutputSnrDb,
    FrameCpuMilliseconds,
    Parameters,
    Epochs,
    TrainingHours,
    TrainingCpuSeconds,
}

/// <summary>One of a split's tests, and what a method is given for it.</summary>
internal sealed record Condition(string Split, string Test, Setup Setup = Setup.Plain, int? Microphones = null)
{
    public EvaluationOptions Options => new() { Setup = Setup, KnownMicrophones = Microphones };

    public string Key => $"{Test}, setup {Options.SetupName}, {(Microphones is null ? "all" : Microphones)} microphones";
}

/// <summary>One cell of a table, and all that it takes to fill it.</summary>
/// <param name="Row">Its heading.</param>
/// <param name="Column">Its heading.</param>
/// <param name="Method">Who is measured.</param>
/// <param name="Condition">On what.</param>
/// <param name="Measure">How.</param>
/// <param name="Paper">The paper's figure, if it gives one.</param>
internal sealed record Entry(
    string Row, string Column, ComparedMethod Method, Condition Condition, Measure Measure, double? Paper = null)
{
    /// <summary>The job that fills it.</summary>
    public string Job => $"{Condition.Split}/{Method.Key}";

    /// <summary>Its place in that job's result.</summary>
    public string Key => $"{Measure}: {Condition.Key}";
}

/// <summary>A table or figure of the paper.</summary>
/// <param name="Name">Of its files.</param>
/// <param name="Title">Its heading.</param>
/// <param name="Caption">What its cells hold.</param>
/// <param name="Entries">Row by row.</param>
internal sealed record Experiment(string Name, string Title, string Caption, Entry[] Entries)
{
    /// <summary>The labels of a plot with a curve per row, for a table whose columns are numbers.</summary>
    public (string X, string Y)? Axes { get; init; }
}
