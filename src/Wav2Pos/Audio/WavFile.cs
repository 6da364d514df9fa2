using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Text;
using Wav2Pos.Audio.Decoding;
using Wav2Pos.Files;

namespace Wav2Pos.Audio;

/// <summary>Writes audio. <see cref="Recording"/> reads it.</summary>
public static class WavFile
{
    private const int HeaderBytes = 44;
    private const int BlockLength = 4096;

    /// <summary>
    /// Writes an array per channel as plain 32-bit PCM at 16 kHz, which keeps quiet signals and which Python's wave reads.
    /// If a sample is beyond ±1, all channels are turned down alike rather than clipped.
    /// </summary>
    public static void Write(string path, float[][] channels) => Write(path, channels, Acoustics.SampleRate);

    internal static void Write(string path, float[][] channels, int sampleRate)
    {
        if (channels.Length is 0 or > AudioDecoder.MaxChannels || channels.Any(channel => channel.Length != channels[0].Length))
        {
            throw new ArgumentException(
                $"Expected 1 to {AudioDecoder.MaxChannels} channels of the same length.", nameof(channels));
        }

        int length = channels[0].Length;
        if ((long)length * channels.Length * sizeof(int) > uint.MaxValue - HeaderBytes)
        {
            throw new InputException($"{path} would be over 4 GB, the limit of a WAV file. Write shorter parts.");
        }

        float peak = length == 0
            ? 0
            : channels.Select(channel => Math.Abs(TensorPrimitives.MaxMagnitude(channel))).Aggregate(Math.Max);
        if (!float.IsFinite(peak))
        {
            throw new ArgumentException("A sample is NaN or infinite.", nameof(channels));
        }

        double scale = (1L << 31) / Math.Max(1.0, peak);
        AtomicFile.Write(path, stream =>
        {
            WriteHeader(stream, channels.Length, length, sampleRate);
            int[] interleaved = new int[BlockLength * channels.Length];
            for (int start = 0; start < length; start += BlockLength)
            {
                int count = Math.Min(BlockLength, length - start);
                for (int channel = 0; channel < channels.Length; channel++)
                {
                    for (int i = 0; i < count; i++)
                    {
                        double sample = Math.Round(scale * channels[channel][start + i]);
                        interleaved[(i * channels.Length) + channel] = int.CreateSaturating(sample);
                    }
                }

                stream.Write(MemoryMarshal.AsBytes(interleaved.AsSpan(0, count * channels.Length)));
            }
        });
    }

    private static void WriteHeader(Stream stream, int channelCount, int length, int sampleRate)
    {
        uint stride = (uint)channelCount * sizeof(int), dataBytes = stride * (uint)length;
        using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
        writer.Write("RIFF"u8);
        writer.Write(HeaderBytes - 8 + dataBytes);
        writer.Write("WAVEfmt "u8);
        writer.Write(16);
        writer.Write((ushort)WavHeader.IntegerTag);
        writer.Write((ushort)channelCount);
        writer.Write(sampleRate);
        writer.Write((uint)sampleRate * stride);
        writer.Write((ushort)stride);
        writer.Write((ushort)32);
        writer.Write("data"u8);
        writer.Write(dataBytes);
    }
}
