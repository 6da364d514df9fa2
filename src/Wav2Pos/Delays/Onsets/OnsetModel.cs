using Wav2Pos.Geometry;
using Wav2Pos.Models;

namespace Wav2Pos.Delays.Onsets;

/// <summary>Delay scores from an onset network.</summary>
internal sealed class OnsetModel : DelayModel
{
    /// <exception cref="InputException">The weights do not fit the architecture.</exception>
    public OnsetModel(OnsetArchitecture architecture, NamedWeights weights)
    {
        (Architecture, Weights) = (architecture, weights);

        // Building the kernels reads every tensor, so that a damaged file is refused before any audio is.
        _ = (new MaskKernel(architecture, weights, steps: 1), new LagFilterKernel(architecture, weights));
    }

    public OnsetArchitecture Architecture { get; }

    public NamedWeights Weights { get; }

    public static OnsetModel Of(GeneralModel model) => new(model.Architecture.Onset, model.Onset);

    internal override IDelayScorer CreateScorer(DelayLayout layout, int channelCount, int windowLength) =>
        new OnsetScorer(Architecture, Weights, layout, channelCount, windowLength);

    internal override IPolarityScorer CreatePolarityScorer(DelayLayout layout, int channelCount, int windowLength) =>
        new OnsetScorer(Architecture, Weights, layout, channelCount, windowLength);
}
