using Wav2Pos.Kernels;
using Wav2Pos.Models;

namespace Wav2Pos.General;

/// <summary>
/// The general model's wav2pos network for inference, on one proposal at a time. The parts have the names of the libtorch graph
/// that trains them, Wav2PosNetwork, and a test holds the two together. One instance per thread.
/// </summary>
internal sealed unsafe class Wav2PosKernel
{
    private readonly int rowCount, firstHeard, tokenCount, width;
    private readonly LinearKernel audioEmbedding, coordinateHidden, coordinateOutput, encoderToDecoder, globalFeature;
    private readonly Matrix audioModality, coordinateModality, decoderAudioModality, decoderCoordinateModality;
    private readonly Matrix audioMaskToken, sourceMaskToken;
    private readonly NormedLinear audioHidden, audioToCoordinate, coordinateToAudio;
    private readonly TransformerKernel encoder, decoder;
    private readonly TimeDelayKernel timeDelay;
    private readonly LinearKernel headHidden, headBottleneck, headOutput;

    /// <summary>The known tokens: the microphones' coordinates, then the rows that have audio.</summary>
    private readonly Matrix tokens, encoded;

    /// <summary>Every row's coordinate token, then every row's audio token.</summary>
    private readonly Matrix decoded;

    private readonly Matrix scratch, toAudio, toCoordinates, features, hidden, bottleneck, outputs;

    /// <param name="weights">Those of the wav2pos network.</param>
    /// <param name="rowCount">1 + M: the source, then the microphones.</param>
    /// <param name="pairs">The rows of each delay feature. If one is the source's, its audio is known.</param>
    public Wav2PosKernel(NamedWeights weights, int rowCount, (int First, int Second)[] pairs)
    {
        Wav2PosConfig config = GeneralArchitecture.DefaultWav2Pos;
        (this.rowCount, width) = (rowCount, config.Width);
        firstHeard = Array.Exists(pairs, pair => pair.Second == 0) ? 0 : 1;
        tokenCount = rowCount - 1 + (rowCount - firstHeard);

        NamedWeights embedding = weights["embedding"], pairwise = weights["pairwiseEncoding"], head = weights["sourceHead"];
        audioEmbedding = embedding["audio"].Linear(config.AudioLength, width);
        coordinateHidden = embedding["coordinateHidden.linear"].Linear(3, config.CoordinateHidden);
        coordinateOutput = embedding["coordinateOutput.linear"].Linear(config.CoordinateHidden, width);
        audioModality = embedding.Token("audioModality", width);
        coordinateModality = embedding.Token("coordinateModality", width);
        encoder = new TransformerKernel(weights["encoder"], config, tokenCount);
        encoderToDecoder = weights["encoderToDecoder"].Linear(width, width);
        audioMaskToken = weights.Token("audioMaskToken", width);
        sourceMaskToken = weights.Token("sourceMaskToken", width);
        audioHidden = new NormedLinear(pairwise["audioHidden"], width);
        audioToCoordinate = new NormedLinear(pairwise["audioToCoordinate"], width);
        coordinateToAudio = new NormedLinear(pairwise["coordinateToAudio"], width);
        decoderAudioModality = weights.Token("decoderAudioModality", width);
        decoderCoordinateModality = weights.Token("decoderCoordinateModality", width);
        decoder = new TransformerKernel(weights["decoder"], config, 2 * rowCount);
        globalFeature = weights["globalFeature"].Linear(width, width);
        timeDelay = new TimeDelayKernel(weights["timeDelay"], config, rowCount, pairs);
        headHidden = head["hidden.linear"].Linear(3 * width, config.HeadHidden);
        headBottleneck = head["bottleneck.linear"].Linear(config.HeadHidden, config.HeadBottleneck);
        headOutput = head["output"].Linear(config.HeadBottleneck, config.SourceOutputs);

        (tokens, encoded, decoded) = (new(tokenCount, width), new(tokenCount, width), new(2 * rowCount, width));
        (scratch, toAudio, toCoordinates) = (new(tokenCount, width), new(rowCount, width), new(rowCount, width));
        (features, hidden) = (new(1, 3 * width), new(1, config.HeadHidden));
        (bottleneck, outputs) = (new(1, config.HeadBottleneck), new(1, config.SourceOutputs));
    }

    /// <summary>The source head's outputs, valid until the next call. Each input is read up to a whole tile of rows.</summary>
    /// <param name="audio">s_m, [1 + M, sample].</param>
    /// <param name="positions">r_m, [1 + M, 3].</param>
    /// <param name="delays">R_ij, [pair, feature].</param>
    public ReadOnlySpan<float> Run(Rows audio, Rows positions, Rows delays)
    {
        Encode(audio, positions);
        Decode();

        // Equation 7: the source's own output y, then z, then q.
        decoded[0].CopyTo(features[0]);
        globalFeature.Run(tokenCount, encoded, scratch);
        scratch.Pool(tokenCount, means: toAudio[0], maxima: features[0][width..]);
        timeDelay.Run(decoded, delays, q: features.From(0, 2 * width));
        headHidden.Run(1, features, hidden);
        hidden.Gelu(1);
        headBottleneck.Run(1, hidden, bottleneck);
        bottleneck.Gelu(1);
        headOutput.Run(1, bottleneck, outputs);
        return outputs[0][..GeneralArchitecture.Outputs];
    }

    private static Rows ToEach(Matrix token) => new(token.From(0).Start, 0);

    private void Encode(Rows audio, Rows positions)
    {
        int microphones = rowCount - 1, heard = rowCount - firstHeard;
        coordinateHidden.Run(microphones, positions.From(1, 0), scratch);
        scratch.Gelu(microphones);
        coordinateOutput.Run(microphones, scratch, tokens);
        tokens.Add(0, microphones, ToEach(coordinateModality));
        audioEmbedding.Run(heard, audio.From(firstHeard, 0), tokens.From(microphones));
        tokens.Add(microphones, heard, ToEach(audioModality));
        encoder.Run(tokens, tokenCount);
        encoderToDecoder.Run(tokenCount, tokens, encoded);
    }

    /// <summary>Equations 4 and 5: masked tokens are filled in, and each gains a message from its row's other token.</summary>
    private void Decode()
    {
        int microphones = rowCount - 1, heard = rowCount - firstHeard;
        sourceMaskToken[0].CopyTo(decoded[0]);
        encoded.Slice(0, microphones).CopyTo(decoded.Slice(1, microphones));
        audioMaskToken[0].CopyTo(decoded[rowCount]);
        encoded.Slice(microphones, heard).CopyTo(decoded.Slice(rowCount + firstHeard, heard));

        coordinateToAudio.Run(rowCount, decoded, toAudio);
        audioHidden.Run(rowCount, decoded.From(rowCount), scratch);
        scratch.Gelu(rowCount);
        audioToCoordinate.Run(rowCount, scratch, toCoordinates);
        decoded.Add(0, rowCount, toCoordinates);
        decoded.Add(0, rowCount, ToEach(decoderCoordinateModality));
        decoded.Add(rowCount, rowCount, toAudio);
        decoded.Add(rowCount, rowCount, ToEach(decoderAudioModality));
        decoder.Run(decoded, outputs: rowCount);
    }

    private sealed class NormedLinear(NamedWeights weights, int width)
    {
        private readonly LinearKernel linear = weights["linear"].Linear(width, width);
        private readonly LayerNormKernel norm = weights["norm"].LayerNorm(width);

        public void Run(int rows, Rows input, Rows output)
        {
            linear.Run(rows, input, output);
            norm.Run(rows, output, output);
        }
    }
}
