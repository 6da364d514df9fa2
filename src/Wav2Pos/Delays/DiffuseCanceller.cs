using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;
using Wav2Pos.Geometry;

namespace Wav2Pos.Delays;

/// <summary>
/// Sound from all directions, as reverberation and room noise are, gives a close pair a plateau over all the lags that it can
/// have. That pulls the direct sound's peak inwards, and the source towards the array. This fits the plateau's height in each
/// cross-spectrum, and takes it away.
/// </summary>
internal sealed class DiffuseCanceller(DelayLayout layout, int length)
{
    /// <summary>60 cm. In simulated rooms, a wider pair's plateau is too low to matter.</summary>
    private const double CloseSamples = 28;

    /// <summary>[pair][bin]: the coherence of a diffuse field, or null for a pair that is not close.</summary>
    private readonly float[]?[] coherences = Array.ConvertAll(layout.Pairs, pair =>
        pair.SpacingSamples < CloseSamples ? CoherenceOf(pair.SpacingSamples.Value, length) : null);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(int pair, Spectrum product)
    {
        if (coherences[pair] is not { } coherence)
        {
            return;
        }

        // By least squares, with each bin's share in proportion to its magnitude.
        Vector<float> along = default, squares = new(1e-30f);
        for (int bin = 0; bin < coherence.Length; bin += Lanes.Count)
        {
            Vector<float> shape = new(coherence, bin);
            along += product[bin].Re * shape;
            squares += Vector.SquareRoot(product[bin].Power) * shape * shape;
        }

        float share = Math.Clamp(Vector.Sum(along) / Vector.Sum(squares), 0, 1);
        for (int bin = 0; bin < coherence.Length; bin += Lanes.Count)
        {
            Vector<float> diffuse = Vector.SquareRoot(product[bin].Power) * new Vector<float>(coherence, bin) * share;
            product[bin] -= new Lanes(diffuse, default);
        }
    }

    private static float[] CoherenceOf(double spacingSamples, int length) =>
        [.. Enumerable.Range(0, length / 2).Select(bin => (float)Acoustics.DiffuseCoherence(bin * spacingSamples / length))];
}
