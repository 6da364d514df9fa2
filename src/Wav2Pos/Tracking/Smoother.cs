using System.Runtime.CompilerServices;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tracking;

/// <summary>A source's position at one frame, given the sightings before and after it.</summary>
/// <param name="Position">In the rig's coordinates.</param>
/// <param name="Covariance">In m², if the sightings are right.</param>
/// <param name="Support">What the sightings around the frame add up to.</param>
/// <param name="FramesSince">To the nearest sighting at or before the frame.</param>
/// <param name="FramesUntil">To the nearest one after it.</param>
internal readonly record struct Smoothed(Point3 Position, Matrix3 Covariance, Support Support, long FramesSince, long FramesUntil);

/// <summary>Sums over the sightings near a frame, with weights that fall with the time from it.</summary>
/// <param name="Count">Of the weights alone.</param>
/// <param name="Probability">Of their probabilities.</param>
/// <param name="Precision">Of their probabilities over their variances, in 1/m².</param>
/// <param name="Surprise">Of the logarithms of how far they lay from the path's course.</param>
internal readonly record struct Support(double Count, double Probability, double Precision, double Surprise)
{
    public Support With(Sighting sighting, double weight) => new(
        Count + weight,
        Probability + (weight * sighting.Probability),
        Precision + (weight * sighting.Probability / sighting.Covariance.Trace),
        Surprise + (weight * Math.Log(1 + sighting.Surprise)));
}

/// <summary>Fixed-point Kalman smoothing along one source's sightings.</summary>
internal sealed class Smoother
{
    private const double SupportSeconds = 1;
    private const long Never = int.MaxValue;
    private const int ForgetAfterFrames = 48;

    /// <summary>Sightings further ahead than this no longer move a position.</summary>
    private const int MostLaterSightings = 16;

    private readonly List<Sighting> later = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Smoothed At(long frame, Sighting latest)
    {
        later.Clear();
        Sighting? earlier = latest;
        for (; earlier?.FrameIndex > frame; earlier = earlier.Previous)
        {
            later.Add(earlier);
        }

        // Across a jump, the frame belongs to the nearer side.
        later.Reverse();
        bool joinsLater = earlier is null
            || (later is [{ IsStart: true } start, ..] && start.FrameIndex - frame <= frame - earlier.FrameIndex);
        int count = later.FindIndex(joinsLater ? 1 : 0, sighting => sighting.IsStart) is >= 0 and int jump ? jump : later.Count;
        Motion belief = joinsLater ? Motion.Near(later[0].Position) : earlier!.BeliefAt(frame);

        // The filter runs on, and carries the covariances of this frame's position with its own position and velocity.
        (Point3 position, Matrix3 covariance) = (belief.Position, belief.Pp);
        (Matrix3 withPosition, Matrix3 withVelocity) = (belief.Pp, belief.Pv);
        Support support = joinsLater ? default : SupportBefore(frame, earlier);
        for (int next = 0; next < count; next++)
        {
            Sighting sighting = later[next];
            support = support.With(sighting, Weigh(sighting, frame));
            if (next < MostLaterSightings)
            {
                double seconds = (sighting.FrameIndex - (next == 0 ? frame : later[next - 1].FrameIndex)) * Frame.HopSeconds;
                (double kept, double carried) = Motion.Decay(seconds);
                (withPosition, withVelocity) = (withPosition + (withVelocity * carried), withVelocity * kept);
                belief = belief.After(seconds);
                Matrix3 gain = withPosition * belief.Spread(sighting.Covariance).Inverse();
                position += gain * (sighting.Position - belief.Position);
                covariance -= gain * withPosition.Transposed();
                (withPosition, withVelocity) = (withPosition - (gain * belief.Pp), withVelocity - (gain * belief.Pv));
                belief = belief.Given(sighting.Position, sighting.Covariance);
            }
        }

        long framesSince = joinsLater ? Never : frame - earlier!.FrameIndex;
        long framesUntil = count > 0 ? later[0].FrameIndex - frame : Never;
        return new Smoothed(position, covariance, support, framesSince, framesUntil);
    }

    private static double Weigh(Sighting sighting, long frame) =>
        Math.Exp(-Math.Abs(sighting.FrameIndex - frame) * Frame.HopSeconds / SupportSeconds);

    private static Support SupportBefore(long frame, Sighting? sighting)
    {
        Support support = default;
        for (bool isJoined = true; sighting is not null; sighting = sighting.Previous)
        {
            support = isJoined ? support.With(sighting, Weigh(sighting, frame)) : support;
            isJoined &= !sighting.IsStart;
            if (frame - sighting.FrameIndex > ForgetAfterFrames)
            {
                sighting.Previous = null;
            }
        }

        return support;
    }
}
