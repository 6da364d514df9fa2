using Wav2Pos.General;
using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.General;

/// <summary>The two networks of a general model, which one file holds.</summary>
internal sealed class GeneralNetwork : Network
{
    private static readonly long[] Swapped =
        [.. Enumerable.Range(0, ProposalFeatures.DelayLength).Select(place => (long)ProposalFeatures.PlaceWhenSwapped(place))];

    private readonly OnsetNetwork onset;
    private readonly Wav2PosNetwork wav2pos;

    public GeneralNetwork(GeneralArchitecture architecture)
        : base(nameof(GeneralNetwork))
    {
        Architecture = architecture;
        onset = new OnsetNetwork(architecture.Onset);
        wav2pos = new Wav2PosNetwork(architecture.Wav2Pos, paperInitialisation: false);
        RegisterComponents();
    }

    public GeneralArchitecture Architecture { get; }

    public OnsetNetwork Onset => onset;

    public Wav2PosNetwork Wav2Pos => wav2pos;

    public static GeneralNetwork From(ModelFile file) =>
        file.Build(GeneralJson.Default.GeneralArchitecture, architecture => new GeneralNetwork(architecture));

    public ModelFile ToFile() =>
        ModelFile.Of(GeneralArchitecture.Kind, Architecture, GeneralJson.Default.GeneralArchitecture, this);

    /// <summary>
    /// From [proposal, <see cref="ProposalFeatures.Length"/>] to [proposal, <see cref="GeneralArchitecture.Outputs"/>].
    /// </summary>
    /// <param name="features">Of proposals that all have these rows and pairs.</param>
    /// <param name="rows">The source and the microphones.</param>
    /// <param name="pairs">Each pair once. The network gets both orders.</param>
    /// <param name="turn">[3, 3]: a rotation of the positions, to multiply the training data.</param>
    public Tensor Judge(Tensor features, int rows, (int First, int Second)[] pairs, Tensor? turn = null)
    {
        Tensor[] parts = features.split([rows * AlignedAudio.Length, rows * 3, pairs.Length * ProposalFeatures.DelayLength], 1);
        Tensor audio = parts[0].unflatten(1, rows, -1);
        Tensor positions = parts[1].unflatten(1, rows, -1);
        Tensor delays = parts[2].unflatten(1, pairs.Length, -1);
        Tensor swap = eye(Swapped.Length, device: features.device).index_select(0, tensor(Swapped, device: features.device));
        return wav2pos.LocateSource(new Wav2PosInput(
            Architecture.AudioTokens ? audio : zeros_like(audio),
            turn is null ? positions : positions.matmul(turn),
            cat([delays, delays.matmul(swap)], 1))
        {
            Pairs = [.. pairs, .. pairs.Select(pair => (pair.Second, pair.First))],
            AudioKnown = Array.Exists(pairs, pair => pair.Second == 0) ? ones(rows, ScalarType.Bool) : null,
        });
    }
}
