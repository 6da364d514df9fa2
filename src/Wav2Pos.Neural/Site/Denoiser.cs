using System.Numerics.Tensors;
using Wav2Pos.Audio;
using Wav2Pos.Dsp;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;

namespace Wav2Pos.Neural.Site;

/// <summary>
/// A site model's reconstruction of what each microphone heard. A token holds far fewer numbers than its audio, so the
/// treble goes with the noise.
/// </summary>
public sealed class Denoiser
{
    private const int PiecesAtOnce = 64;

    private readonly ModelFile file;

    /// <param name="nameOrPath">"luvira", "luvira-paper", or the file of a site model.</param>
    /// <exception cref="InputException">The file is missing, damaged, of another kind, or from a newer version.</exception>
    public Denoiser(string nameOrPath) => file = ModelFiles.Open(nameOrPath, SiteNetwork.Kind);

    /// <summary>Reads the whole recording into memory, and returns [channel][sample] at 16 kHz.</summary>
    /// <param name="audio">A channel per microphone.</param>
    /// <param name="microphones">The model's array, or part of it.</param>
    /// <param name="warn">Told what makes the result doubtful.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="InputException">The audio or the microphones do not fit.</exception>
    public float[][] Denoise(
        Recording audio,
        MicrophoneArray microphones,
        Action<string>? warn = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        Locator.RequireChannels(audio, microphones);
        var rig = new Rig(microphones, new LocatorOptions(), hearsUnmeasured: true);
        var setup = new SiteSetup(rig, file);
        setup.Warnings().ToList().ForEach(warning => warn?.Invoke(warning));
        float[][] noisy = audio.ReadToEnd(), result = [.. noisy.Select(channel => new float[channel.Length])];
        Clip clip = setup.ClipOf([.. rig.Channels.Select(channel => noisy[channel])]);
        Mask mask = setup.MaskOf(_ => true);

        using SiteModel model = SiteModel.From(file);
        int length = model.Config.Autoencoder.AudioLength, hop = Math.Max(1, length / 2), total = noisy[0].Length;
        float[] fade = [.. Taper.Sine(length).Select(sine => sine * sine)];
        int pieceCount = total == 0 ? 0 : (total / hop) + 2;
        foreach (int[] centres in Enumerable.Range(0, pieceCount).Select(piece => piece * hop).Chunk(PiecesAtOnce))
        {
            cancellation.ThrowIfCancellationRequested();
            float[][][] pieces = model.Reconstruct([.. centres.Select(centre => (new Example(clip, centre, default), mask))]);
            foreach ((int piece, int centre) in centres.Index())
            {
                // With every channel live, the rows keep their order.
                for (int row = 1; row <= setup.Channels.Length; row++)
                {
                    int channel = rig.Channels[setup.Channels[row - 1]];
                    Blend(pieces[piece][row], fade, centre - hop, noisy[channel], result[channel]);
                }
            }

            progress?.Report(Math.Min(1, (double)centres[^1] / total));
        }

        return result;
    }

    /// <summary>
    /// The network works at a standard level, so a piece takes the gain that fits the recording best. But it gets no more than
    /// undoes that standard, since a network that has met noise is quiet on purpose where it hears little else.
    /// </summary>
    private static void Blend(Span<float> piece, float[] fade, int start, float[] noisy, float[] result)
    {
        int from = Math.Max(0, start), count = Math.Min(noisy.Length, start + piece.Length) - from;
        if (count > 0)
        {
            piece = piece.Slice(from - start, count);
            ReadOnlySpan<float> recorded = noisy.AsSpan(from, count);
            float bestFit = TensorPrimitives.Dot(piece, recorded) / (TensorPrimitives.SumOfSquares(piece) + 1e-12f);
            float level = TensorPrimitives.StdDev(recorded), gain = Math.Clamp(bestFit, -level, level);
            TensorPrimitives.Multiply(piece, fade.AsSpan(from - start, count), piece);
            TensorPrimitives.MultiplyAdd(piece, gain, result.AsSpan(from, count), result.AsSpan(from, count));
        }
    }
}
