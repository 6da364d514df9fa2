using System.Runtime.CompilerServices;

namespace Wav2Pos.Audio.Decoding;

/// <summary>One channel of one FLAC frame (RFC 9639, section 9.2). Samples are 64-bit, as a side channel may need 33.</summary>
internal static class FlacSubframe
{
    // Oldest sample first.
    private static readonly long[][] FixedPredictors = [[], [1], [-1, 2], [1, -3, 3], [-1, 4, -6, 4]];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Decode(FlacBitReader reader, int bitDepth, Span<long> samples)
    {
        int type = reader.Unsigned(7), wastedBits = reader.Unsigned(1) == 1 ? reader.Unary() + 1 : 0;
        bitDepth -= wastedBits;
        Require(bitDepth > 0);
        switch (type)
        {
            case 0:
                samples.Fill(reader.Signed(bitDepth));
                break;
            case 1:
                ReadVerbatim(reader, bitDepth, samples);
                break;
            case >= 8 and <= 12:
                ReadWarmUp(reader, bitDepth, type - 8, samples);
                ReadResidual(reader, type - 8, samples);
                Predict(FixedPredictors[type - 8], 0, samples);
                break;
            case >= 32 and < 64:
                DecodeLinearPrediction(reader, bitDepth, type - 31, samples);
                break;
            default:
                throw new InvalidDataException();
        }

        for (int i = 0; wastedBits > 0 && i < samples.Length; i++)
        {
            samples[i] <<= wastedBits;
        }
    }

    public static void Require(bool isValid)
    {
        if (!isValid)
        {
            throw new InvalidDataException();
        }
    }

    private static void DecodeLinearPrediction(FlacBitReader reader, int bitDepth, int order, Span<long> samples)
    {
        ReadWarmUp(reader, bitDepth, order, samples);
        int precision = reader.Unsigned(4) + 1, shift = (int)reader.Signed(5);
        Require(precision < 16 && shift >= 0);
        Span<long> coefficients = stackalloc long[order];
        ReadVerbatim(reader, precision, coefficients);
        coefficients.Reverse();
        ReadResidual(reader, order, samples);
        Predict(coefficients, shift, samples);
    }

    private static void ReadWarmUp(FlacBitReader reader, int bitDepth, int order, Span<long> samples)
    {
        Require(order <= samples.Length);
        ReadVerbatim(reader, bitDepth, samples[..order]);
    }

    private static void ReadVerbatim(FlacBitReader reader, int bitDepth, Span<long> values)
    {
        foreach (ref long value in values)
        {
            value = reader.Signed(bitDepth);
        }
    }

    private static void ReadResidual(FlacBitReader reader, int order, Span<long> samples)
    {
        int parameterBits = 4 + reader.Unsigned(2), partitionOrder = reader.Unsigned(4), size = samples.Length >> partitionOrder;
        Require(parameterBits <= 5 && size << partitionOrder == samples.Length && size >= order);
        for (int start = 0; start < samples.Length; start += size)
        {
            Span<long> partition = samples[Math.Max(start, order)..(start + size)];
            int parameter = reader.Unsigned(parameterBits);
            if (parameter == (1 << parameterBits) - 1)
            {
                ReadVerbatim(reader, reader.Unsigned(5), partition);
            }
            else
            {
                reader.Rice(parameter, partition);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Predict(ReadOnlySpan<long> coefficients, int shift, Span<long> samples)
    {
        for (int i = coefficients.Length; i < samples.Length; i++)
        {
            ReadOnlySpan<long> past = samples.Slice(i - coefficients.Length, coefficients.Length);
            long sum = 0;
            for (int k = 0; k < coefficients.Length; k++)
            {
                sum += coefficients[k] * past[k];
            }

            samples[i] += sum >> shift;
        }
    }
}
