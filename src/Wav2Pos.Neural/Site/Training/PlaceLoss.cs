using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>
/// Not in the paper, and only for training: each hidden unit of the source's head is given a place, and is taught to stand out
/// when the source is near it. That tells the layers before it far more per example than three coordinates do.
/// </summary>
internal static class PlaceLoss
{
    private const double NearMetres = 0.2;

    /// <summary>The units are standardised, and a softmax needs them further apart.</summary>
    private const double Sharpness = 2;

    /// <summary>How far the places reach from the sources' mean, in their deviations. An even spread ends at √3.</summary>
    private const double Reach = 1.9;

    /// <summary>The root of x⁴ = x + 1. Multiples of its first three inverse powers fill a cube evenly, however many.</summary>
    private const double EvenRatio = 1.2207440846057595;

    /// <summary>The cross-entropy between the units and a bell around each source.</summary>
    /// <param name="hidden">[B, units].</param>
    /// <param name="sources">[B, 3], normalised.</param>
    /// <param name="deviations">[3]: the metres in one normalised unit.</param>
    public static Tensor Of(Tensor hidden, Tensor sources, Tensor deviations)
    {
        Tensor places = Places((int)hidden.size(1)).to(hidden.device) * deviations; // [units, 3]
        Tensor squares = cdist(sources * deviations, places).Squared(); // [B, units]
        Tensor bells = squares.Times(-0.5 / (NearMetres * NearMetres)).softmax(1);

        // Denormal numbers would slow the gradient down.
        Tensor targets = bells.clamp_min(KeptScalars.Kept(1e-12));
        return -(hidden.Times(Sharpness).log_softmax(1) * targets).sum(1).mean();
    }

    private static Tensor Places(int count)
    {
        float[,] places = new float[count, 3];
        for (int place = 0; place < count; place++)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                double share = (0.5 + (place / Math.Pow(EvenRatio, axis + 1))) % 1;
                places[place, axis] = (float)double.Lerp(-Reach, Reach, share);
            }
        }

        return tensor(places);
    }
}
