using System.Numerics.Tensors;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Delays;

/// <summary>A user's estimator, with each pair's scores brought to the mean of 0 and deviation of 1 that GCC-PHAT has.</summary>
internal sealed class CustomDelayModel(Func<IDelayEstimator> create) : DelayModel
{
    internal override IDelayScorer CreateScorer(DelayLayout layout, int channelCount, int windowLength) =>
        new Scorer(create(), layout);

    private sealed class Scorer(IDelayEstimator estimator, DelayLayout layout) : IDelayScorer
    {
        public void Score(FrameSpectra frame, DelayScores scores)
        {
            for (int pair = 0; pair < layout.Pairs.Length; pair++)
            {
                Score(frame, layout.Pairs[pair], scores.Row(pair));
            }
        }

        private void Score(FrameSpectra frame, ChannelPair pair, Span<float> row)
        {
            row.Clear();
            if (frame.Levels[pair.First] == 0 || frame.Levels[pair.Second] == 0)
            {
                return;
            }

            estimator.Score(frame.Frame.Samples[pair.First], frame.Frame.Samples[pair.Second], pair.MinLag, row);
            if (!TensorPrimitives.IsFiniteAll<float>(row))
            {
                throw new InputException($"{estimator.GetType().Name} gave a score that is not finite. Give finite scores.");
            }

            // First to a peak of 1, since the squares of very small or large scores would not fit a float.
            TensorPrimitives.Subtract(row, TensorPrimitives.Sum(row) / row.Length, row);
            if (Math.Abs(TensorPrimitives.MaxMagnitude<float>(row)) is > 0 and float peak)
            {
                TensorPrimitives.Divide(row, peak, row);
                TensorPrimitives.Multiply(row, MathF.Sqrt(row.Length) / TensorPrimitives.Norm(row), row);
            }
        }
    }
}
