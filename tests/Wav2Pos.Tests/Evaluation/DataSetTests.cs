using Wav2Pos.Evaluation;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Evaluation;

public sealed class DataSetTests : IDisposable
{
    private static readonly Scene Scene = SceneSimulator.Simulate(
        new SceneSettings { Seconds = 4, MicrophoneCount = 11, T60Seconds = 0.25, SnrDb = 30 },
        SoundLibrary.Synthetic(SyntheticSound.Speech), seed: 2);

    private static readonly EvaluationOptions Untracked = new()
    {
        Locator = new LocatorOptions { Mode = TrackingMode.Untracked, Threads = 1 },
    };

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Scenes_are_found_in_natural_order_with_their_room_and_emitted_signal()
    {
        Array.ForEach(["take-10", "take-2", "more/take-1"], name => Scene.Save(folder[name]));

        var set = DataSet.Open(folder.Path);

        Assert.Equal(["more/take-1", "take-2", "take-10"], set.Select(take => take.Name));
        Assert.All(set, take =>
            Assert.Equal((Scene.Room, true, 11), (take.Room!.Value, take.HasSourceAudio, take.Microphones.Count)));
        Assert.Equal("take-2", Assert.Single(DataSet.Open(folder["take-2"])).Name);
        Assert.Equal(2, set.Matching(["take-*"]).Count);
        Refusal.Says(() => set.Matching(["speech3"]), "speech3", "take-2");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_LuViRA_take_with_a_gap_and_a_missing_microphone_is_scored(bool raw)
    {
        LuviraTake.Write(folder["speech0003"], Scene, raw, missingTrack: 4);
        List<string> warnings = [];

        LabelledTake take = Assert.Single(DataSet.Open(folder.Path, warnings.Add));

        Assert.Contains("microphone 4", Assert.Single(warnings));
        Assert.Equal(10, take.Microphones.Count);
        Assert.Equal("mic5", take.Microphones[3].Name);
        Assert.InRange(take.Microphones[3].Position!.Value.DistanceTo(Scene.Microphones[4].Position!.Value), 0, 1e-6);
        Assert.Null(take.TruthAt(1.5));
        Assert.InRange(take.TruthAt(2.51)!.Value.Position.DistanceTo(Scene.PositionAt(1, 2.51)), 0, 1e-3);
        Assert.InRange(Scene.Truth.Count(row => take.TruthAt(row.TimeSeconds) is { } read && read.Active != row.Active), 0, 10);
        Assert.InRange(Run(take, Untracked with { Setup = Setup.SourceAudio }).MedianMetres, 0, 0.05);
    }

    [Theory]
    [InlineData("pulse", 1.3, null)]
    [InlineData("step from an offset", 1.3, null)]
    [InlineData("tone", 1.3, null)]
    [InlineData("pulse train", 1.3, null)]
    [InlineData("two pulses", 1.3, "2 signals")]
    [InlineData("noise", 0, "no clear start signal")]
    [InlineData("silence", 0, "no clear start signal")]
    public void Published_truth_counts_from_the_start_signal_or_says_why_not(string signal, double start, string? warning)
    {
        string take = folder["audio/Grid101"];
        LuviraTake.Write(take, Scene, raw: true);
        Directory.CreateDirectory(folder["ground_truth/raw/3D"]);
        File.Move(Path.Combine(take, "capture.tsv"), folder["ground_truth/raw/3D/Grid0101.tsv"]);
        var random = new Random(1);
        LuviraTake.WriteSync(take, seconds => (signal == "silence" ? 0 : 0.002 * random.Normal()) + (signal, seconds - 1.3) switch
        {
            ("pulse" or "two pulses", >= 0 and < 0.002) or ("two pulses", >= 1 and < 1.002) => -0.4,
            ("step from an offset", var after) => after < 0 ? 0.3 : -0.3,
            ("tone", >= 0 and var after) => 0.2 * Math.Sin(Math.Tau * 1000 * after),
            ("pulse train", >= 0 and var after) => after % 0.01 < 0.001 ? 0.5 : 0,
            _ => 0,
        });
        List<string> warnings = [];

        TruthPoint first = Assert.Single(DataSet.Open(folder.Path, warnings.Add)).Truth[0];

        Assert.Equal(start, first.TimeSeconds, 0.001);
        Assert.InRange(first.Position.DistanceTo(Scene.PositionAt(1, LuviraTake.LeadSeconds)), 0, 1e-3);
        Assert.Equal(warning is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, text => Assert.Contains(warning!, text));
    }

    [Fact]
    public void Subsets_score_every_instant_once_and_withhold_only_what_the_setup_says()
    {
        var take = LabelledTake.FromScene("take", Scene);
        EvaluationOptions seven = Untracked with { KnownMicrophones = 7 };

        Trial[] dropped =
            [.. Trial.Of(take, seven)], unknown = [.. Trial.Of(take, seven with { Setup = Setup.UnknownMicrophones })];

        Assert.Equal(2, dropped.Length);
        Assert.NotEqual(dropped[0].Given.Microphones, dropped[1].Given.Microphones);
        Assert.Equal(
            dropped[1].Given.Microphones, unknown[1].Given.Microphones.Where(microphone => microphone.Position is not null));
        Assert.Equal(
            Scene.Microphones.Select(microphone => microphone.Position),
            unknown[1].Given.Microphones.Zip(unknown[1].Withheld, (given, withheld) => given.Position ?? withheld));
        ScoreSummary score = Run(take, seven);
        Assert.Equal(Scene.Truth.Count(row => row.Active), score.Instants);
        Assert.InRange(score.MedianMetres, 0, 0.08);
    }

    [Fact]
    public void A_withheld_microphone_is_scored_where_it_is_found_and_as_3_m_where_it_is_not()
    {
        // A straight walk would leave the microphone anywhere on a circle.
        var take = LabelledTake.FromScene("take", Calibration.Walk.Moving);
        var options = new EvaluationOptions { Setup = Setup.UnknownMicrophones, Locator = new LocatorOptions { Threads = 1 } };

        Assert.InRange(Run(take, options with { KnownMicrophones = 8 }).MicrophoneMetres!.Value.Value, 1e-4, 0.5);
        Assert.Equal(3, Run(take, options with { KnownMicrophones = 4 }).MicrophoneMetres!.Value.Value);
        Refusal.Says(() => Run(take, options), "2a", "--microphones");
    }

    [Fact]
    public void What_cannot_be_scored_is_refused_with_the_cause()
    {
        Refusal.Says(() => DataSet.Open(folder.Path), folder.Path, "no scenes");
        Scene.Save(folder["a"]);
        File.Delete(folder["a/source.wav"]);
        LabelledTake take = DataSet.Open(folder.Path)[0];
        Refusal.Says(() => Run(take, new() { Setup = Setup.SourceAudio }), "1b", "source.wav");
        Refusal.Says(() => Run(take, new() { KnownMicrophones = 12 }), "11 microphones", "12");
        folder.Write("a/room.txt", "7 by 8");
        Refusal.Says(() => DataSet.Open(folder.Path), "room.txt", "7x8x2.5");
        File.Delete(folder["a/mics.csv"]);
        Refusal.Says(() => DataSet.Open(folder.Path), "no mics.csv");
    }

    private static ScoreSummary Run(LabelledTake take, EvaluationOptions options) =>
        Evaluator.Run([take], LocationMethod.SrpPhat(), options, null, TestContext.Current.CancellationToken).All;
}
