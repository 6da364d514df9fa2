using System.Runtime.CompilerServices;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tracking;

/// <summary>A source's position at one frame, given the sightings before and after it.</summary>
/// <param name="Position">In the rig's coordinates.</param>
/// <param name="Covariance">In m², if the sightings are right.</param>
/// <param name="Support">The sightings' probabilities, summed with weights that fall with the time from this frame.</param>
/// <param name="Sightings">The same weights, summed alone.</param>
/// <param name="FramesSince">To the nearest sighting at or before the frame.</param>
/// <param name="FramesUntil">To the nearest one after it.</param>
internal readonly record struct Smoothed(
    Point3 Position, Matrix3 Covariance, double Support, double Sightings, long FramesSince, long FramesUntil);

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
        (double support, double sightings) = joinsLater ? default : SupportBefore(frame, earlier);
        for (int next = 0; next < count; next++)
        {
            Sighting sighting = later[next];
            double weight = Weigh(sighting, frame);
            (support, sightings) = (support + (weight * sighting.Probability), sightings + weight);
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
        return new Smoothed(position, covariance, support, sightings, framesSince, framesUntil);
    }

    private static double Weigh(Sighting sighting, long frame) =>
        Math.Exp(-Math.Abs(sighting.FrameIndex - frame) * Frame.HopSeconds / SupportSeconds);

    private static (double Support, double Sightings) SupportBefore(long frame, Sighting? sighting)
    {
        double support = 0, sightings = 0;
        for (bool isJoined = true; sighting is not null; sighting = sighting.Previous)
        {
            double weight = isJoined ? Weigh(sighting, frame) : 0;
            (support, sightings) = (support + (weight * sighting.Probability), sightings + weight);
            isJoined &= !sighting.IsStart;
            if (frame - sighting.FrameIndex > ForgetAfterFrames)
            {
                sighting.Previous = null;
            }
        }

        return (support, sightings);
    }
}
