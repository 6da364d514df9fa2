using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>
/// Where each known token goes in the encoder, and how it returns to its row. Masking is all indexing: a masked value is
/// never multiplied by zero, so not even NaN leaks, and the encoder is as long as the fullest example.
/// </summary>
internal sealed class TokenLayout
{
    private const int MaskedAudio = 0, MaskedMicrophone = 1, MaskedSource = 2, MaskTokens = 3;

    private readonly RowMask audio, positions;
    private readonly Ragged sets;
    private readonly List<long> order = [];

    public TokenLayout(RowMask audio, RowMask positions)
    {
        (this.audio, this.positions) = (audio, positions);
        int[] counts = new int[audio.Examples];

        // Tokens arrive in one table: the audio tokens of all examples, then their coordinate tokens.
        long nextAudio = 0, nextCoordinate = audio.Count;
        for (int example = 0; example < counts.Length; example++)
        {
            int before = order.Count;
            for (int row = 0; row < audio.Rows; row++)
            {
                if (audio[example, row])
                {
                    order.Add(nextAudio++);
                }

                if (row > 0 && positions[example, row])
                {
                    order.Add(nextCoordinate++);
                }
            }

            counts[example] = order.Count > before
                ? order.Count - before
                : throw new ArgumentException($"Everything is masked in example {example}.");
        }

        sets = new Ragged(counts);
    }

    /// <summary>The encoder's input, [B, T, d], from the known tokens of all examples, [K_S, d] and [K_R, d].</summary>
    public Tensor Pack(Tensor audioTokens, Tensor coordinateTokens) => sets.Pad(cat([audioTokens, coordinateTokens]), order);

    /// <summary>The tokens that may be attended to, [B, 1, 1, T]; or null where no example is padded.</summary>
    public Tensor? AttentionMask(Device device) => sets.IsEven ? null : sets.IsMember(device).view(-1, 1, 1, sets.Longest);

    /// <summary>Equation 5: t_m, each [B, 1 + M, d], is the encoder's output where there is one and else a mask token.</summary>
    public (Tensor Audio, Tensor Coordinates) Unpack(
        Tensor encoded, Tensor maskedAudio, Tensor maskedMicrophone, Tensor maskedSource)
    {
        long[] audioPlaces = new long[audio.Examples * audio.Rows], coordinatePlaces = new long[audioPlaces.Length];
        for (int example = 0, place = 0; example < audio.Examples; example++)
        {
            int next = MaskTokens + (example * sets.Longest);
            for (int row = 0; row < audio.Rows; row++, place++)
            {
                audioPlaces[place] = audio[example, row] ? next++ : MaskedAudio;
                coordinatePlaces[place] = row == 0 ? MaskedSource : positions[example, row] ? next++ : MaskedMicrophone;
            }
        }

        Tensor table = cat([stack([maskedAudio, maskedMicrophone, maskedSource]), encoded.flatten(0, 1)]);
        long[] shape = [audio.Examples, audio.Rows, -1];
        return (table.Take(audioPlaces).view(shape), table.Take(coordinatePlaces).view(shape));
    }
}
