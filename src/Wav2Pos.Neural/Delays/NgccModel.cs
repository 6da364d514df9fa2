using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Delays;

/// <summary>Delay scores from NGCC-PHAT, which is asked for only when audio arrives, since libtorch is slow to load.</summary>
internal sealed class NgccModel(Func<NgccPhat> network) : DelayModel
{
    public NgccPhat Network => network();

    internal override IDelayScorer CreateScorer(DelayLayout layout, int channelCount, int windowLength) =>
        new Scorer(network(), layout, channelCount, windowLength);

    private sealed class Scorer(NgccPhat network, DelayLayout layout, int channelCount, int windowLength) : IDelayScorer
    {
        private readonly (int, int)[] pairs = [.. layout.Pairs.Select(pair => (pair.First, pair.Second))];
        private readonly int maxLag = layout.Pairs.Max(pair => Math.Max(pair.MaxLag, -pair.MinLag));

        /// <summary>The frame alone, as in training, unless the delays have made the window grow.</summary>
        private readonly int length = windowLength / 2;

        public void Score(FrameSpectra frame, DelayScores scores)
        {
            TorchRuntime.UseThreads(1);
            using var inference = inference_mode();
            using var scope = NewDisposeScope();

            // The end of the audio is a change that all microphones hear at once, as they would a source at the array's centre.
            int start = frame.Frame.StartOfRecorded(length);
            Tensor audio = empty(1, channelCount, length);
            for (int channel = 0; channel < channelCount; channel++)
            {
                frame.Frame.Samples[channel].AsSpan(start, length).CopyTo(audio.Floats()[(channel * length)..]);
            }

            ReadOnlySpan<float> logits = network.Forward(audio.Standardised(), pairs, maxLag).contiguous().Floats();
            foreach ((int index, ChannelPair pair) in layout.Pairs.Index())
            {
                logits.Slice((index * ((2 * maxLag) + 1)) + maxLag + pair.MinLag, pair.LagCount)
                    .CopyTo(scores.Row(index));
                if (frame.Levels[pair.First] == 0 || frame.Levels[pair.Second] == 0)
                {
                    scores.Row(index).Clear();
                }
            }

            scores.Centre();
        }
    }
}
