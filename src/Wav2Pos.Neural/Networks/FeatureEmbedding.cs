using TorchSharp.Modules;
using Wav2Pos.Models;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>The paper's "Feature embedding": audio rows and coordinates become tokens that carry their modality.</summary>
internal sealed class FeatureEmbedding : Network
{
    private readonly bool standardise;
    private readonly Linear audio;
    private readonly Dense coordinateHidden, coordinateOutput;
    private readonly Parameter audioModality, coordinateModality;

    public FeatureEmbedding(Wav2PosConfig config)
        : base(nameof(FeatureEmbedding))
    {
        standardise = config.StandardiseAudio;
        audio = nn.Linear(config.AudioLength, config.Width);
        coordinateHidden = new Dense(3, config.CoordinateHidden, config.Norm);
        coordinateOutput = new Dense(config.CoordinateHidden, config.Width, config.Norm);
        audioModality = Token(config.Width);
        coordinateModality = Token(config.Width);
        RegisterComponents();
    }

    /// <summary>A hidden unit then answers to about one microphone, so the microphones' tokens are nearly orthogonal.</summary>
    public void StartSelective() => coordinateHidden.StartSparse(deviations: 1.3);

    /// <summary>W_enc, [d, AudioLength].</summary>
    public Parameter AudioFilters => audio.weight;

    /// <summary>W_enc s + v_audio: [K, AudioLength] → [K, d].</summary>
    public Tensor AudioTokens(Tensor rows) => audio.forward(standardise ? rows.Standardised() : rows).Plus(audioModality);

    /// <summary>MLP(r) + v_coord: [K, 3] → [K, d].</summary>
    public Tensor CoordinateTokens(Tensor positions) =>
        coordinateOutput.Forward(coordinateHidden.Forward(positions).gelu()).Plus(coordinateModality);
}
