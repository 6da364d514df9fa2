using Wav2Pos.Delays;

namespace Wav2Pos.Neural.Delays;

/// <summary>Delay scores from an onset network, asked for only when audio arrives, since libtorch is slow to load.</summary>
internal sealed class OnsetModel(Func<OnsetNetwork> network) : DelayModel
{
    public OnsetNetwork Network => network();

    internal override IDelayScorer CreateScorer(DelayLayout layout, int channelCount, int windowLength) =>
        new OnsetScorer(network(), layout, channelCount, windowLength);
}
