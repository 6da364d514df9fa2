using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Wav2Pos.Geometry;

namespace Wav2Pos.Simulation.Rendering;

/// <summary>
/// Sums every image source into a response. An image adds only the powers of its fractional delay to one slot, and the
/// 81-tap sinc is applied to all slots at the end.
/// </summary>
internal static class ExactResponse
{
    private const int HalfWidth = 40, Terms = 8;

    /// <summary>[tap, power], last tap first.</summary>
    private static readonly float[] Kernel =
        [.. Enumerable.Reverse(FractionalDelay.Polynomials(HalfWidth, Terms)).SelectMany(tap => tap)];

    public static float[] Compute(
        ShoeboxRoom room, Point3 source, Point3 microphone, int length, int maxOrder, CancellationToken cancellation)
    {
        double samplesPerMetre = Acoustics.SampleRate / room.SpeedOfSound, reach = (length + HalfWidth - 1) / samplesPerMetre;
        Leg[] xs = Legs(0), ys = Legs(1), zs = Legs(2);
        using IMemoryOwner<float> memory = MemoryPool<float>.Shared.Rent((length + (2 * HalfWidth)) * Terms);
        Span<float> slots = memory.Memory.Span;
        slots.Clear();
        Span<Vector256<float>> fromZero = MemoryMarshal.Cast<float, Vector256<float>>(slots)[HalfWidth..];
        foreach (Leg x in xs)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (Leg y in ys)
            {
                var xy = new Leg(x.Order + y.Order, x.Squared + y.Squared, x.Gain * y.Gain);
                AddColumn(fromZero, xy, zs, maxOrder, reach * reach, samplesPerMetre);
            }
        }

        var response = new float[length];
        for (int n = 0; n < length; n++)
        {
            response[n] = TensorPrimitives.Dot(slots.Slice(n * Terms, Kernel.Length), Kernel);
        }

        return response;

        // Lowest order first, so that a column can stop early.
        Leg[] Legs(int axis)
        {
            int cells = (int)Math.Min(maxOrder, (reach / room.Bounds.Size[axis]) + 1);
            return [.. from cell in Enumerable.Range(-cells, (2 * cells) + 1)
                       let image = ImageSource.Along(room, axis, cell)
                       let metres = image.Offset + (image.Flip * source[axis]) - microphone[axis]
                       where image.Gain > 1e-12
                       orderby Math.Abs(cell)
                       select new Leg(Math.Abs(cell), metres * metres, image.Gain)];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddColumn(
        Span<Vector256<float>> slots, Leg xy, Leg[] zs, int maxOrder, double reachSquared, double samplesPerMetre)
    {
        foreach (Leg z in zs)
        {
            double squared = xy.Squared + z.Squared;
            if (xy.Order + z.Order > maxOrder || xy.Squared > reachSquared)
            {
                return;
            }

            if (squared <= reachSquared)
            {
                double metres = Math.Sqrt(squared), delay = metres * samplesPerMetre, whole = Math.Round(delay);
                float amplitude = (float)(xy.Gain * z.Gain) / (float)metres;
                slots[double.ConvertToIntegerNative<int>(whole)] += Powers((float)(delay - whole)) * amplitude;
            }
        }
    }

    /// <summary>x⁰ to x⁷: each lane multiplies those of x, x² and x⁴ that the bits of its index select.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Powers(float x)
    {
        Vector256<float> one = Vector256<float>.One, first = Vector256.Create(x), second = first * first;
        return Vector256.ConditionalSelect(Vector256.Create(0, -1, 0, -1, 0, -1, 0, -1).AsSingle(), first, one)
            * Vector256.ConditionalSelect(Vector256.Create(0, 0, -1, -1, 0, 0, -1, -1).AsSingle(), second, one)
            * Vector256.ConditionalSelect(Vector256.Create(0, 0, 0, 0, -1, -1, -1, -1).AsSingle(), second * second, one);
    }

    /// <summary>What one axis adds to a path: reflections, squared metres and a factor of amplitude.</summary>
    private readonly record struct Leg(int Order, double Squared, double Gain);
}
