using System.Text.RegularExpressions;
using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;

namespace Wav2Pos.Neural.Models.PyTorch;

/// <summary>Translates the state dicts of axeber01/wav2pos and axeber01/ngcc into our architectures and tensor names.</summary>
internal static class AuthorsLayout
{
    private const string NgccInWav2Pos = "ngcc.ngcc.";

    // Each rule is a pattern in the authors' names and our words for it. All that match apply, in order.
    private static readonly (string Theirs, string Ours)[] NgccRules =
    [
        (@"^backbone\.conv\.0\.(low|band)_hz_$", "filters.${1}Hertz"),
        (@"^backbone\.bn\.0\.", "filterNorm."),
        .. Enumerable.Range(0, 3).SelectMany(layer => new[]
        {
            ($@"^backbone\.conv\.{layer + 1}\.", $"backbone.{layer}.convolution."),
            ($@"^backbone\.bn\.{layer + 1}\.", $"backbone.{layer}.norm."),
        }),
        (@"^mlp\.(\d)\.0\.", "head.$1.convolution."),
        (@"^mlp\.(\d)\.1\.", "head.$1.norm."),
        (@"^final_conv\.", "logits."),
    ];

    private static readonly (string Theirs, string Ours)[] Wav2PosRules =
    [
        (@"^patch_embed\.proj\.", "embedding.audio."),
        (@"^encoder_embed_locs\.([01])\.", "embedding.coordinateHidden.$1."),
        (@"^encoder_embed_locs\.([34])\.", "embedding.coordinateOutput.$1."),
        ("^enc_audio_modality$", "embedding.audioModality"),
        ("^enc_loc_modality$", "embedding.coordinateModality"),
        (@"^(blocks|norm)\.", "encoder.$1."),
        (@"^decoder_embed\.", "encoderToDecoder."),
        ("^mask_token_(audio|source)$", "${1}MaskToken"),
        ("^mask_token_mic$", "microphoneMaskToken"),
        ("^dec_audio_modality$", "decoderAudioModality"),
        ("^dec_loc_modality$", "decoderCoordinateModality"),
        (@"^get_decoder_mic_feature\.", "pairwiseEncoding.audioHidden."),
        (@"^decoder_fproj\.", "pairwiseEncoding.audioToCoordinate."),
        (@"^get_decoder_audio_features\.", "pairwiseEncoding.coordinateToAudio."),
        (@"^decoder_(blocks|norm)\.", "decoder.$1."),
        (@"^decoder_max\.", "globalFeature."),
        (@"^loc_mlp\.0\.", "timeDelay.firstRow."),
        (@"^loc_mlp\.1\.bn\.", "timeDelay.norm."),
        (@"^loc_mlp\.3\.", "timeDelay.pairOutput."),
        (@"^loc_proj\.", "timeDelay.pooledOutput."),
        (@"^decoder_pred_source\.", "sourceHead."),
        (@"^decoder_pred_locs\.", "microphoneHead."),
        (@"^patch_embed\.projT\.", "audioHead."),

        // Inside a head.
        (@"Head\.([01])\.", "Head.hidden.$1."),
        (@"Head\.([34])\.", "Head.bottleneck.$1."),
        (@"Head\.6\.", "Head.output."),

        // Inside a block.
        (@"\.norm1\.", ".attentionNorm."),
        (@"\.attn\.qkv\.", ".queryKeyValue."),
        (@"\.attn\.proj\.", ".attentionOutput."),
        (@"\.norm2\.", ".mlpNorm."),
        (@"\.mlp\.fc1\.", ".mlpHidden."),
        (@"\.mlp\.fc2\.", ".mlpOutput."),

        // Inside a Dense.
        (@"\.[03]\.(\w+)$", ".linear.$1"),
        (@"\.[14]\.(?:bn\.)?(\w+)$", ".norm.$1"),
    ];

    public static bool IsWav2Pos(Dictionary<string, StoredTensor> theirs) => theirs.ContainsKey("patch_embed.proj.weight");

    public static (NgccPhatConfig Config, Dictionary<string, StoredTensor> Tensors) NgccPhat(
        Dictionary<string, StoredTensor> theirs) =>
        (new NgccPhatConfig(Channels: Size(theirs, "backbone.conv.0.low_hz_", axis: 0)), Rename(theirs, NgccRules));

    public static (SiteConfig Config, Dictionary<string, StoredTensor> Tensors) Wav2Pos(
        Dictionary<string, StoredTensor> theirs, int heads)
    {
        Wav2PosConfig config = InferConfig(theirs) with { Heads = heads };
        Dictionary<string, StoredTensor> ours = Rename(
            theirs.Where(entry => !StartsWith(entry.Key, NgccInWav2Pos) && !StartsWith(entry.Key, "patch_norm.")), // Never used.
            Wav2PosRules);

        // Their pair MLP's first layer takes [y_i, y_j, R_ij] as one input.
        StoredTensor joined = ours["timeDelay.firstRow.weight"];
        ours["timeDelay.firstRow.weight"] = Columns(joined, 0, config.Width);
        ours["timeDelay.secondRow.weight"] = Columns(joined, config.Width, config.Width);
        ours["timeDelay.delay.weight"] = Columns(joined, 2 * config.Width, config.DelayFeatureLength);

        Dictionary<string, StoredTensor> tensors = ours.ToDictionary(entry => $"autoencoder.{entry.Key}", entry => entry.Value);
        Dictionary<string, StoredTensor> delays = theirs.Where(entry => StartsWith(entry.Key, NgccInWav2Pos))
            .ToDictionary(entry => entry.Key[NgccInWav2Pos.Length..], entry => entry.Value);
        if (delays.Count == 0)
        {
            return (new SiteConfig(config), tensors);
        }

        (NgccPhatConfig ngcc, delays) = NgccPhat(delays);
        delays = delays.ToDictionary(entry => $"ngcc.{entry.Key}", entry => entry.Value);
        return (new SiteConfig(config, ngcc), tensors.Concat(delays).ToDictionary());
    }

    private static Wav2PosConfig InferConfig(Dictionary<string, StoredTensor> theirs)
    {
        int Outputs(string layer) => Size(theirs, $"{layer}.weight", axis: 0);
        int Depth(string blocks) =>
            Enumerable.Range(0, theirs.Count).First(block => !theirs.ContainsKey($"{blocks}.{block}.norm1.weight"));
        int width = Outputs("patch_embed.proj"), lags = Size(theirs, "loc_mlp.0.weight", axis: 1) - (2 * width);
        return new Wav2PosConfig(
            Width: width,
            EncoderDepth: Depth("blocks"),
            DecoderDepth: Depth("decoder_blocks"),
            MlpRatio: Outputs("blocks.0.mlp.fc1") / width,
            AudioLength: Outputs("patch_embed.projT"),
            DelayFeatureLength: lags > 0 ? lags : throw new InvalidDataException("its pair MLP takes no delay features"),
            CoordinateHidden: Outputs("encoder_embed_locs.0"),
            PairHidden: Outputs("loc_mlp.0"),
            PairOutput: Outputs("loc_mlp.3"),
            HeadHidden: Outputs("decoder_pred_source.0"),
            HeadBottleneck: Outputs("decoder_pred_source.3"));
    }

    private static int Size(Dictionary<string, StoredTensor> theirs, string name, int axis) =>
        theirs.TryGetValue(name, out StoredTensor? tensor) && tensor.Shape.Length > axis && !tensor.Bytes.IsEmpty
            ? (int)tensor.Shape[axis]
            : throw new InvalidDataException($"it lacks the authors' tensor '{name}'");

    private static Dictionary<string, StoredTensor> Rename(
        IEnumerable<KeyValuePair<string, StoredTensor>> theirs, (string Theirs, string Ours)[] rules)
    {
        (Regex Pattern, string Ours)[] patterns = Array.ConvertAll(rules, rule => (new Regex(rule.Theirs), rule.Ours));
        Dictionary<string, StoredTensor> ours = [];
        foreach ((string name, StoredTensor tensor) in theirs)
        {
            // They keep tokens as [1, 1, d], filter edges as [C, 1], and the audio projection as a convolution.
            long[] shape = (name, tensor.Shape) switch
            {
                (_, [1, 1, long width]) when !name.Contains('.') => [width],
                (_, [long filters, 1]) when name.EndsWith('_') => [filters],
                ("patch_embed.proj.weight", [long width, 1, 1, long samples]) => [width, samples],
                _ => tensor.Shape,
            };
            string ourName = patterns.Aggregate(name, (renamed, rule) => rule.Pattern.Replace(renamed, rule.Ours));
            ours[ourName] = tensor with { Shape = shape };
        }

        return ours;
    }

    private static StoredTensor Columns(StoredTensor matrix, int first, int count)
    {
        int rows = (int)matrix.Shape[0], size = StoredTensor.ElementBytes(matrix.Type), rowBytes = matrix.Bytes.Length / rows;
        byte[] bytes = new byte[rows * count * size];
        for (int row = 0; row < rows; row++)
        {
            matrix.Bytes.Slice((row * rowBytes) + (first * size), count * size).CopyTo(bytes.AsMemory(row * count * size));
        }

        return new StoredTensor(matrix.Type, [rows, count], bytes);
    }

    private static bool StartsWith(string name, string prefix) => name.StartsWith(prefix, StringComparison.Ordinal);
}
