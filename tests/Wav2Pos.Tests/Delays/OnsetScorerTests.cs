using System.Numerics.Tensors;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Delays;

public sealed class OnsetScorerTests
{
    private const int Window = 4096, MaxLag = 300;

    [Fact]
    public void Frames_that_share_their_halves_score_much_as_they_do_alone()
    {
        Scene scene = Scenes.Make(Scenes.Easy with { T60Seconds = 0.4, SpeedMetresPerSecond = 1 });
        var layout = new DelayLayout([new(0, 1, -MaxLag, MaxLag), new(2, 1, -MaxLag, MaxLag)]);
        IDelayScorer scorer = DelayModel.Onset().CreateScorer(layout, 3, Window);
        FrameSpectra[] frames = [.. ((int[])[8, 9, 10, 11, 14]).Select(index => scene.Analysed(channels: 3, index))];
        DelayScores[] together = [.. frames.Select(_ => new DelayScores(layout))];

        foreach ((FrameSpectra frame, DelayScores scores) in frames.Zip(together))
        {
            scorer.ScoreAmongNeighbours(frame, scores);
        }

        foreach ((FrameSpectra frame, DelayScores shared) in frames.Zip(together))
        {
            var alone = new DelayScores(layout);
            scorer.Score(frame, alone);
            Assert.InRange(TensorPrimitives.CosineSimilarity(alone.Values, shared.Values), 0.97, 1.001);
            Assert.Equal(frame.Frame.Index is 8 or 14, alone.Values.SequenceEqual(shared.Values));
        }
    }
}
