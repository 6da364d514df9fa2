using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>A turn, which may be a mirroring too, and then a shift. No delay changes when a rig and its path move so.</summary>
internal readonly record struct RigidMotion(Matrix3 Turn, Point3 Shift)
{
    private const int PolarSteps = 40;

    /// <summary>In m². Where the points leave a choice, up stays up, and then nothing turns.</summary>
    private static readonly Matrix3 Reluctance = Matrix3.Diagonal(1e-6, 1e-6, 1e-3);

    /// <summary>The motion that brings each point nearest to its partner (the orthogonal Procrustes problem).</summary>
    /// <param name="pairs">At least one.</param>
    public static RigidMotion Between(IEnumerable<(Point3 From, Point3 To)> pairs)
    {
        (Point3 From, Point3 To)[] all = [.. pairs];
        Point3 fromCentre = Tally.Mean(all.Select(pair => pair.From)), toCentre = Tally.Mean(all.Select(pair => pair.To));
        Matrix3 turn = Reluctance;
        foreach ((Point3 from, Point3 to) in all)
        {
            (Point3 arm, Point3 target) = (from - fromCentre, to - toCentre);
            turn += new Matrix3(arm * target.X, arm * target.Y, arm * target.Z);
        }

        // Newton's iteration for the orthogonal factor of a matrix.
        for (int step = 0; step < PolarSteps; step++)
        {
            turn = (turn + turn.Inverse().Transposed()) * 0.5;
        }

        return new RigidMotion(turn, toCentre - (turn * fromCentre));
    }

    public Point3 Apply(Point3 point) => (Turn * point) + Shift;

    /// <summary>Moves the microphones and the path, and leaves the positions that the user stated.</summary>
    public Estimate Apply(Estimate estimate)
    {
        RigidMotion motion = this;
        RigModel moved = estimate.Model.Map((_, channel) => channel with
        {
            Position = motion.Apply(channel.Position),
            Stated = channel.SlackMetres == ChannelModel.Unknown ? motion.Apply(channel.Position) : channel.Stated,
        });
        return estimate with { Model = moved, Path = Array.ConvertAll(estimate.Path, Apply) };
    }
}
