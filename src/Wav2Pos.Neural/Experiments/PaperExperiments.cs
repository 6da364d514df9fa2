using Wav2Pos.Evaluation;
using Wav2Pos.Neural.Site.Training;
using static System.FormattableString;
using static Wav2Pos.Neural.Experiments.ComparedMethod;

namespace Wav2Pos.Neural.Experiments;

/// <summary>
/// The paper's tables and figures, the most important first, with its own results (Berg et al., arXiv 2408.15771).
/// </summary>
internal static class PaperExperiments
{
    private const double None = double.NaN;
    private const Measure Error = Measure.ErrorCentimetres, Accuracy = Measure.AccuracyPerCent;
    private const Setup Setup1b = Setup.SourceAudio, Setup2a = Setup.UnknownMicrophones, Setup2b = Setup1b | Setup2a;

    private static readonly string[] MainTests = PaperProtocol.Published.Splits[PaperProtocol.Published.MainSplit - 1];
    private static readonly Condition Music3 = OnTake(MainTests[0]), Speech3 = OnTake(MainTests[1]);

    public static Experiment Splits { get; } = new("splits", "The four splits", "MAE in cm, in setup 1a.", Table(
        [.. LuviraTakes.TakeNames.Select(take => new Column(take, OnTake(take), Error))],
        new(Multilat, [67.2, 48.6, 38.8, 28.1, 80.9, 90.4, 72.8, 124]),
        new(MultilatStar, [32.9, 20.7, 16.3, 9.5, 20.7, 18.9, 34.9, 41.9]),
        new(DiNn, [54.0, 64.9, 26.0, 47.1, 29.6, 22.5, 44.7, 43.2]),
        new(Gnn, [42.3, 74.9, 17.0, 33.6, 21.6, 19.2, 31.9, 35.1]),
        new(ComparedMethod.Wav2Pos, [22.7, 28.1, 14.2, 19.9, 13.1, 11.7, 23.6, 24.8]),
        new(Default),
        new(DefaultTracked)));

    public static IReadOnlyList<Experiment> All { get; } =
    [
        new("methods", "The methods compared", "Setup 1a with every microphone.", Table(
            [
                new("music3, MAE in cm", Music3, Error), new("music3, % within 30 cm", Music3, Accuracy),
                new("speech3, MAE in cm", Speech3, Error), new("speech3, % within 30 cm", Speech3, Accuracy),
            ],
            new(Multilat, [38.8, 72.5, 72.8, 55.7]),
            new(MultilatStar, [16.3, 94.7, 34.9, 84.9]),
            new(DiNn, [26.0, 73.0, 44.7, 45.9]),
            new(Gnn, [17.0, 90.7, 31.9, 71.2]),
            new(ComparedMethod.Wav2Pos, [14.2, 95.4, 23.6, 81.6]),
            new(Wav2PosMaskedGcc),
            new(Default),
            new(DefaultTracked),
            new(Guess))),
        new("setups", "Fewer microphones, by setup", "MAE in cm on speech3, with random subsets of M known microphones.",
        [
            .. Table(Counts(Error, 5, 7, 9), new(Multilat, [244.9, 133.1, 94.3]), new(MultilatStar, [None, 105.6, 56.7])),
            .. new[] { (Count: 5, Paper: 94.9), (Count: 7, Paper: 76.1), (Count: 9, Paper: 58.5) }
                .SelectMany(cell => Table(Counts(Error, cell.Count), new Row(DiNnFor(cell.Count), [cell.Paper]))),
            .. Table(
                Counts(Error, 5, 7, 9),
                new(GnnMasked, [80.5, 53.1, 41.1]),
                new(Wav2PosMasked, [66.8, 38.8, 28.4]),
                new(Wav2PosMasked, [42.3, 26.1, 20.4], Setup1b),
                new(Wav2PosMasked, [47.2, 32.2, 25.3], Setup2a),
                new(Wav2PosMasked, [33.0, 23.3, 19.6], Setup2b),
                new(Default),
                new(Default, Setup: Setup1b),
                new(DefaultTracked)),
        ]),
        new("microphones", "Microphone localization", "MAE in cm of the unknown microphones on speech3, with M known. "
            + "wav2pos-M answers from one frame, and our default from 8 s; one that it leaves unplaced counts as 3 m.", Table(
            Counts(Measure.MicrophoneErrorCentimetres, 7, 8, 9),
            new(Wav2PosMasked, [182.8, 93.1, 36.8], Setup2a),
            new(Wav2PosMasked, [181.7, 90.4, 34.8], Setup2b),
            new(Wav2PosRoom, Setup: Setup2a),
            new(Wav2PosRoom, Setup: Setup2b),
            new(DefaultTracked, Setup: Setup2a))),
        new("ablation", "Ablation", "MAE in cm on speech3, in setup 1a.", Table(
            [.. Counts(Error, 7), new("M = 11", Speech3, Error)],
            [.. Ablation.Zip<ComparedMethod, double[], Row>(
                [[148.8, 144.3], [129.7, 60.1], [96.7, 81.2], [92.8, 73.4], [57.9, 32.9], [38.8, 22.7]],
                (step, paper) => new(step, paper))])),
        new("timings", "Size and time", "The paper's times are on an A100. Ours per frame are CPU time of all stages.", Table(
            [
                new("parameters", Speech3, Measure.Parameters), new("epochs", Speech3, Measure.Epochs),
                new("training, h", Speech3, Measure.TrainingHours), new("training, CPU s", Speech3, Measure.TrainingCpuSeconds),
                new("ms per frame", Speech3, Measure.FrameCpuMilliseconds),
            ],
            new(Multilat),
            new(MultilatStar, [0.9e6]),
            new(DiNn, [3.6e6, 500, 29.5, None, 0.2]),
            new(Gnn, [2.2e6, 500, 34.7, None, 1.0]),
            new(Ablation[3] with { Name = "wav2pos without delay features" }, [None, 500, 27.8, None, 0.2]),
            new(ComparedMethod.Wav2Pos, [10.5e6, 500, 64.3, None, 5.9]),
            new(Default))),
        Sweep("faces-snr-error", "Six faces: error against noise", SixFaces.BySnr, "SNR, dB", Error),
        Sweep("faces-snr-accuracy", "Six faces: accuracy against noise", SixFaces.BySnr, "SNR, dB", Accuracy),
        Sweep("faces-t60-error", "Six faces: error against reverberation", SixFaces.ByT60, "T60, s", Error),
        Sweep("faces-t60-accuracy", "Six faces: accuracy against reverberation", SixFaces.ByT60, "T60, s", Accuracy),
        new("faces-denoising", "Six faces: denoising", "Mean scale-invariant SNR of a frame, by the scenes' SNR, in dB.",
        [
            .. Denoising(Measure.InputSnrDb, "input"),
            .. Denoising(Measure.OutputSnrDb, "wav2pos's output"),
        ]) { Axes = ("SNR of the scenes, dB", "SNR of a frame, dB") },
        Splits,
    ];

    private static Condition OnTake(string take) => new(LuviraSplit.NameOf(take[^1] - '0'), take);

    private static Column[] Counts(Measure measure, params int[] counts) =>
        [.. counts.Select(count => new Column($"M = {count}", Speech3 with { Microphones = count }, measure))];

    private static Column[] Points((double Value, string Test)[] points, Measure measure) =>
        [.. points.Select(point => new Column(Invariant($"{point.Value}"), new Condition(SixFaces.Name, point.Test), measure))];

    private static Entry[] Denoising(Measure measure, string name) =>
        Table(Points(SixFaces.BySnr, measure), new Row(ComparedMethod.Wav2Pos with { Name = name }));

    private static Experiment Sweep(string name, string title, (double, string)[] points, string xLabel, Measure measure)
    {
        string yLabel = measure == Error ? "MAE, cm" : "Within 30 cm, %";

        // The row on GCC-PHAT shows how much of wav2pos's error is that of a briefly trained NGCC-PHAT.
        Row[] rows = [new(DiNn), new(Gnn), new(ComparedMethod.Wav2Pos), new(Wav2PosMaskedGcc), new(Default), new(Guess)];
        Entry[] entries = Table(Points(points, measure), rows);
        return new Experiment(name, title, $"{yLabel}, by {xLabel}.", entries) { Axes = (xLabel, yLabel) };
    }

    private static Entry[] Table(Column[] columns, params Row[] rows) =>
    [
        .. from row in rows
           from column in columns.Index()
           let condition = column.Item.Condition with { Setup = row.Setup }
           let paper = column.Index < row.Paper?.Length ? row.Paper[column.Index] : None
           select new Entry(
               row.Method.Name + (row.Setup == Setup.Plain ? "" : $", setup {condition.Options.SetupName}"),
               column.Item.Heading,
               row.Method,
               condition,
               column.Item.Measure,
               double.IsNaN(paper) ? null : paper),
    ];

    private sealed record Column(string Heading, Condition Condition, Measure Measure);

    private sealed record Row(ComparedMethod Method, double[]? Paper = null, Setup Setup = Setup.Plain);
}
