using System.Numerics;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Dsp;

/// <summary>
/// Transforms two real signals for the price of one complex one, in whose two parts they ride. Neither direction scales.
/// One instance per thread.
/// </summary>
internal sealed unsafe class TwinFft(int length)
{
    private readonly Fft fft = new(length);

    /// <summary>After each part comes a place where bin 0 stands again, as the mirror image of itself.</summary>
    private readonly AlignedFloats parts = new(2 * (length + AlignedFloats.PerLine));

    /// <summary>The first signal, which the forward transform uses up and <see cref="Inverse"/> writes.</summary>
    public Span<float> First => parts.Span[..length];

    public Span<float> Second => parts.Span.Slice(length + AlignedFloats.PerLine, length);

    private Signal Twins
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(parts.Start, parts.Start + length + AlignedFloats.PerLine);
    }

    /// <summary>Transforms a stretch of every signal under a taper. An odd number of signals needs a spare spectrum.</summary>
    public void ForwardAll(float[][] signals, int start, float[] taper, Spectrum[] spectra)
    {
        for (int one = 0; one < signals.Length; one += 2)
        {
            float[] twin = signals[Math.Min(one + 1, signals.Length - 1)];
            Forward(signals[one].AsSpan(start), twin.AsSpan(start), taper, spectra[one], spectra[one + 1]);
        }
    }

    /// <summary>Transforms two signals under a taper.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(ReadOnlySpan<float> one, ReadOnlySpan<float> other, float[] taper, Spectrum first, Spectrum second)
    {
        Signal twins = Twins;
        fixed (float* a = one[..length], b = other[..length], weights = taper.AsSpan(0, length))
        {
            for (int n = 0, end = length; n < end; n += Lanes.Count)
            {
                twins[n] = new Signal(a, b)[n] * Vector.Load(weights + n);
            }
        }

        Forward(first, second);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(Spectrum first, Spectrum second)
    {
        int count = CountOf(first, second);
        fft.Forward(First, Second);
        Signal twins = Twins, mirror = twins + (length + 1 - Lanes.Count);
        (twins.Re[length], twins.Im[length]) = (twins.Re[0], twins.Im[0]);

        // A real signal's spectrum is its own mirrored conjugate, which tells the two apart.
        var half = new Vector<float>(0.5f);
        for (int bin = 0; bin < count; bin += Lanes.Count)
        {
            Lanes z = twins[bin] * half, m = mirror[-bin].Reversed() * half;
            first[bin] = new Lanes(z.Re + m.Re, z.Im - m.Im);
            second[bin] = new Lanes(z.Im + m.Im, m.Re - z.Re);
        }

        GC.KeepAlive(this);
    }

    /// <summary>Leaves the signals, times their length, in <see cref="First"/> and <see cref="Second"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Inverse(Spectrum first, Spectrum second)
    {
        // Downwards, so that the real bins overwrite what the filling past the Nyquist bin has written.
        Signal twins = Twins, mirror = twins + (length + 1 - Lanes.Count);
        for (int bin = CountOf(first, second) - Lanes.Count; bin >= 0; bin -= Lanes.Count)
        {
            Lanes a = first[bin], b = second[bin];
            twins[bin] = new Lanes(a.Re - b.Im, a.Im + b.Re);
            mirror[-bin] = new Lanes(a.Re + b.Im, b.Re - a.Im).Reversed();
        }

        fft.Inverse(First, Second);
    }

    private int CountOf(Spectrum first, Spectrum second) =>
        first.Count == second.Count && first.Count == (length / 2) + Lanes.Count
            ? first.Count
            : throw new ArgumentException("The spectra are of another length.");
}
