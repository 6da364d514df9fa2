using Wav2Pos.Geometry;

namespace Wav2Pos;

/// <summary>A localization method of your own. <see cref="LocationMethod.From"/> gives it frames, tracking and scoring.</summary>
public interface IPositionEstimator
{
    /// <summary>Where the sources of one frame may be, each with the probability that it is within 30 cm of one.</summary>
    /// <param name="windows">
    /// [microphone][sample] at 16 kHz, to be read only: 4096 samples, or more for an array over 21 m across.
    /// </param>
    /// <param name="microphones">Their positions, in metres. Microphones without one are left out.</param>
    /// <param name="bounds">The space to search. It has no height if the source's is given.</param>
    /// <param name="speedOfSound">In m/s.</param>
    /// <returns>Any number of places, or none. The likeliest twelve are used.</returns>
    IEnumerable<(Point3 Position, double Probability)> Locate(
        IReadOnlyList<float[]> windows, IReadOnlyList<Point3> microphones, Box bounds, double speedOfSound);
}
