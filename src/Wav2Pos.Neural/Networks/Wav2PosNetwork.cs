using TorchSharp.Modules;
using Wav2Pos.Models;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>
/// The masked autoencoder of "wav2pos: Sound Source Localization using Masked Autoencoders" (Berg et al., 2024), for any
/// number of microphones. Equation numbers and symbols are the paper's.
/// </summary>
internal sealed class Wav2PosNetwork : Network
{
    private readonly FeatureEmbedding embedding;
    private readonly Transformer encoder, decoder;
    private readonly Linear encoderToDecoder, audioHead;
    private readonly Parameter audioMaskToken, microphoneMaskToken, sourceMaskToken;
    private readonly Parameter decoderAudioModality, decoderCoordinateModality;
    private readonly PairwiseEncoding? pairwiseEncoding;
    private readonly Linear? globalFeature;
    private readonly TimeDelayModule? timeDelay;
    private readonly PairTable? pairTable;
    private readonly PositionHead sourceHead, microphoneHead;

    /// <param name="config">The architecture.</param>
    /// <param name="paperInitialisation">Draws weights from N(0, 0.02). Otherwise they scale with each layer's inputs.</param>
    public Wav2PosNetwork(Wav2PosConfig config, bool paperInitialisation = true)
        : base(nameof(Wav2PosNetwork))
    {
        Config = config.FindFault() is { } fault ? throw new InputException($"Cannot build the network: {fault}.") : config;
        int width = config.Width;
        embedding = new FeatureEmbedding(config);
        encoder = new Transformer(config, config.EncoderDepth);
        encoderToDecoder = nn.Linear(width, width);
        (audioMaskToken, microphoneMaskToken, sourceMaskToken) = (Token(width), Token(width), Token(width));
        (decoderAudioModality, decoderCoordinateModality) = (Token(width), Token(width));
        pairwiseEncoding = config.PairwiseEncoding ? new PairwiseEncoding(config) : null;
        decoder = new Transformer(config, config.DecoderDepth);
        globalFeature = config.GlobalFeature ? nn.Linear(width, width) : null;
        timeDelay = config.DelayFeatures ? new TimeDelayModule(config) : null;
        pairTable = config.TablePlaces > 0 ? new PairTable(config) : null;
        sourceHead = new PositionHead(config, config.SourceOutputs);
        microphoneHead = new PositionHead(config, 3, config.MicrophoneHidden);
        audioHead = nn.Linear(width, config.AudioLength);
        RegisterComponents();
        if (paperInitialisation)
        {
            InitialiseAsInThePaper();
        }
    }

    public Wav2PosConfig Config { get; }

    /// <inheritdoc cref="FeatureEmbedding.AudioFilters"/>
    public Parameter AudioFilters => embedding.AudioFilters;

    /// <summary>
    /// A start from which a short training gets much further. Each microphone's token reaches φ distinct and undisturbed,
    /// a unit of φ hears only a few pairs, and a unit of the source's head only a few places.
    /// </summary>
    public void StartSelective()
    {
        using var scope = NewDisposeScope();
        using var withoutGradients = no_grad();
        embedding.StartSelective();
        encoder.StartAsIdentity();
        nn.init.orthogonal_(encoderToDecoder.weight);
        pairwiseEncoding?.MuteAudioMessage();
        decoder.StartAsIdentity();
        timeDelay?.StartSelective();
        sourceHead.StartSelective();
    }

    /// <summary>Equation 2: the complete set of positions and audio, from the part that is not masked.</summary>
    public Wav2PosOutput Forward(Wav2PosInput input)
    {
        using var scope = NewDisposeScope();
        (Tensor decoded, List<Tensor> globals) = Features(input, withAudio: true);
        long rows = input.Audio.size(1);
        (Tensor source, Tensor hidden) = sourceHead.Forward(decoded.narrow(1, 0, 1), globals);
        Tensor microphones = microphoneHead.Forward(decoded.narrow(1, 1, rows - 1), globals).Outputs.view(-1, rows - 1, 3);
        Tensor audio = audioHead.forward(decoded.narrow(1, rows, rows)); // ŝ = W_dec y
        scope.MoveToOuter(source, microphones, audio, hidden);
        return new Wav2PosOutput(source, microphones, audio) { SourceHidden = hidden };
    }

    /// <summary><see cref="Wav2PosOutput.Source"/> alone, [B, SourceOutputs], for less work.</summary>
    public Tensor LocateSource(Wav2PosInput input)
    {
        using var scope = NewDisposeScope();
        (Tensor decoded, List<Tensor> globals) = Features(input, withAudio: false);
        return sourceHead.Forward(decoded.narrow(1, 0, 1), globals).Outputs.MoveToOuterDisposeScope();
    }

    /// <summary><see cref="Wav2PosOutput.Audio"/> alone, which needs no delay features.</summary>
    public Tensor Reconstruct(Wav2PosInput input)
    {
        using var scope = NewDisposeScope();
        long rows = input.Audio.size(1);
        return audioHead.forward(Transform(input, withAudio: true).Decoded.narrow(1, rows, rows)).MoveToOuterDisposeScope();
    }

    /// <returns>The decoder's 1 + M coordinate outputs and then, if asked, as many audio outputs; and z and q.</returns>
    private (Tensor Decoded, List<Tensor> Globals) Features(Wav2PosInput input, bool withAudio)
    {
        (int First, int Second)[] pairs = CheckedPairs(input);
        (Tensor encoded, Tensor decoded, RowMask audioKnown) = Transform(input, withAudio);
        List<Tensor> globals = [];
        if (globalFeature is not null)
        {
            globals.Add(globalFeature.forward(encoded).amax(1)); // z
        }

        if (timeDelay is not null)
        {
            globals.Add(timeDelay.Forward(decoded.narrow(1, 0, audioKnown.Rows), input.Delays!, pairs, audioKnown)); // q
        }

        if (pairTable is not null)
        {
            globals.Add(pairTable.Forward(input.DelaysByPlace!));
        }

        return (decoded, globals);
    }

    private (Tensor Encoded, Tensor Decoded, RowMask AudioKnown) Transform(Wav2PosInput input, bool withAudio)
    {
        (RowMask audioKnown, RowMask positionKnown) = RowMask.Of(input);
        var layout = new TokenLayout(audioKnown, positionKnown);
        Tensor encoded = Encode(layout, audioKnown.Select(input.Audio), positionKnown.Select(input.Positions, firstRow: 1));
        return (encoded, decoder.Forward(DecoderInput(layout, encoded), outputs: withAudio ? null : audioKnown.Rows), audioKnown);
    }

    /// <summary>x̃, [B, T, d], from the known audio rows and positions alone.</summary>
    private Tensor Encode(TokenLayout layout, Tensor audio, Tensor positions)
    {
        Tensor tokens = layout.Pack(embedding.AudioTokens(audio), embedding.CoordinateTokens(positions));
        return encoderToDecoder.forward(encoder.Forward(tokens, layout.AttentionMask(tokens.device)));
    }

    /// <summary>Equations 4 and 5: y = t + v + γ(the row's other t), [B, 2 (1 + M), d], with the coordinates first.</summary>
    private Tensor DecoderInput(TokenLayout layout, Tensor encoded)
    {
        (Tensor audio, Tensor coordinates) = layout.Unpack(encoded, audioMaskToken, microphoneMaskToken, sourceMaskToken);
        (audio, coordinates) = pairwiseEncoding?.ExchangeMessages(audio, coordinates) ?? (audio, coordinates);
        return cat([coordinates.Plus(decoderCoordinateModality), audio.Plus(decoderAudioModality)], 1);
    }

    /// <summary>Checks the shapes, since indexing would misread a wrong one in silence.</summary>
    private (int First, int Second)[] CheckedPairs(Wav2PosInput input)
    {
        long examples = input.Audio.size(0);
        int rows = (int)input.Audio.size(1);
        Expect(input.Audio, "audio", examples, rows, Config.AudioLength);
        Expect(input.Positions, "positions", examples, rows, 3);
        if (timeDelay is null)
        {
            return [];
        }

        (int First, int Second)[] pairs = input.Pairs?.ToArray()
            ?? (input.AudioKnown is null ? RowPairs.OfMicrophones(rows - 1) : RowPairs.OfAllRows(rows - 1));
        Expect(input.Delays, "delay features", examples, pairs.Length, Config.DelayFeatureLength);
        return Array.TrueForAll(pairs, pair => (uint)pair.First < rows && (uint)pair.Second < rows)
            ? pairs
            : throw new ArgumentException($"Pairs must name rows from 0 to {rows - 1}.");

        static void Expect(Tensor? values, string what, params long[] shape)
        {
            if (values is null || !values.shape.AsSpan().SequenceEqual(shape))
            {
                throw new ArgumentException(
                    $"The {what} must have the shape [{string.Join(", ", shape)}], "
                    + $"not [{string.Join(", ", values?.shape ?? [])}].");
            }
        }
    }

    private void InitialiseAsInThePaper()
    {
        using var withoutGradients = no_grad();
        foreach (Linear layer in modules().OfType<Linear>())
        {
            layer.weight.normal_(0, InitialDeviation);
            layer.bias?.zero_();
        }
    }
}
