using Wav2Pos.Models;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>The three terms of equation 3. As in the authors' code, each is a mean over its axes or samples too.</summary>
/// <param name="Source">The source's squared error.</param>
/// <param name="Microphones">That of the microphones whose position is masked, and 0 where there is none.</param>
/// <param name="Audio">That of the audio rows that are not masked.</param>
internal sealed record Wav2PosLoss(Tensor Source, Tensor Microphones, Tensor Audio)
{
    /// <param name="output">The network's prediction.</param>
    /// <param name="truth">Its input and masks, but with every true position and with the audio free of noise.</param>
    /// <param name="config">The network's settings.</param>
    public static Wav2PosLoss Of(Wav2PosOutput output, Wav2PosInput truth, Wav2PosConfig config)
    {
        (RowMask audioKnown, RowMask positionKnown) = RowMask.Of(truth);
        Tensor errors = output.Positions() - truth.Positions;
        Tensor clean = audioKnown.Select(truth.Audio);
        return new Wav2PosLoss(
            MeanSquare(errors.select(1, 0)),
            MeanSquare(positionKnown.Select(errors, wanted: false, firstRow: 1)),
            MeanSquare(audioKnown.Select(output.Audio) - (config.StandardiseAudio ? clean.Standardised() : clean)));
    }

    /// <summary>L, by default with the paper's weights λ.</summary>
    public Tensor Total(double source = 1, double microphones = 1, double audio = 0.1) =>
        Source.Times(source).Plus(Microphones.Times(microphones)).Plus(Audio.Times(audio));

    private static Tensor MeanSquare(Tensor errors) => errors.numel() == 0 ? errors.sum() : errors.Squared().mean();
}
