using Wav2Pos.Models;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>
/// The paper's "Pairwise positional encoding": all that tells the decoder which audio goes with which position.
/// </summary>
internal sealed class PairwiseEncoding : Network
{
    private readonly Dense audioHidden, audioToCoordinate, coordinateToAudio;

    public PairwiseEncoding(Wav2PosConfig config)
        : base(nameof(PairwiseEncoding))
    {
        int hidden = config.MessageHidden ?? config.Width;
        audioHidden = Dense.WithLayerNorm(config.Width, hidden);
        audioToCoordinate = Dense.WithLayerNorm(hidden, config.Width);

        // The paper's text gives both messages a hidden layer. In the authors' network this one has none.
        coordinateToAudio = Dense.WithLayerNorm(config.Width, config.Width);
        RegisterComponents();
    }

    /// <summary>An untrained message from the audio is noise, and would hide from φ which microphone a token is.</summary>
    public void MuteAudioMessage() => audioToCoordinate.Mute();

    /// <summary>The γ terms of equation 4: each token, [B, 1 + M, d], gains a message from its row's other token.</summary>
    public (Tensor Audio, Tensor Coordinates) ExchangeMessages(Tensor audio, Tensor coordinates) =>
        (audio.Plus(coordinateToAudio.Forward(coordinates)),
            coordinates.Plus(audioToCoordinate.Forward(audioHidden.Forward(audio).gelu())));
}
