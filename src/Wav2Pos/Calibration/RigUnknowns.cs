using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>An entry of a sparse Jacobian: how the arrival in a slot changes with an unknown.</summary>
internal readonly record struct Derivative(int Slot, int Unknown, double Value);

/// <summary>
/// Numbers what a <see cref="RigModel"/> leaves free: three coordinates for each used channel, then an offset and a drift for
/// each free clock, and last the slowness of sound as a share of itself.
/// </summary>
internal sealed class RigUnknowns
{
    private const int Fixed = -1;

    /// <summary>These only keep the equations solvable: 60 ms, 600 ppm and 10 %.</summary>
    private const double OffsetSlackSamples = 1000, DriftSlackSamplesPerSecond = 10, SlownessSlack = 0.1;

    /// <summary>[slot]: the number of each unknown, or <see cref="Fixed"/>.</summary>
    private readonly int[] offsets, drifts;

    private readonly int slowness;

    /// <summary>Offsets are taken here, where they do not depend on the drifts.</summary>
    private readonly double middleSeconds;

    public RigUnknowns(RigModel model, double middleSeconds)
    {
        this.middleSeconds = middleSeconds;
        Channels = [.. model.Used];
        Count = 3 * Channels.Length;
        offsets = NumberClocks(model, ClockFreedom.Offset);
        drifts = NumberClocks(model, ClockFreedom.OffsetAndDrift);
        slowness = model.IsSpeedFree ? Count++ : Fixed;
    }

    /// <summary>[slot]: the used channels.</summary>
    public int[] Channels { get; }

    public int Count { get; private set; }

    /// <summary>The number of a slot's x, which its y and z follow.</summary>
    public static int PositionOf(int slot) => 3 * slot;

    /// <summary>Holds the unknowns to what was stated, and returns the chi-square of that.</summary>
    public double AddPriors(NormalEquations system, RigModel model)
    {
        double misfit = 0;
        foreach ((int slot, int channel) in Channels.Index())
        {
            Point3 back = model[channel].Stated - model[channel].Position;
            double weight = Math.Pow(model[channel].SlackMetres, -2);
            misfit += weight * back.Dot(back);
            for (int axis = 0; axis < 3; axis++)
            {
                system.AddPrior(PositionOf(slot) + axis, back[axis], weight);
            }
        }

        Hold(offsets, OffsetSlackSamples);
        Hold(drifts, DriftSlackSamplesPerSecond);
        Hold([slowness], SlownessSlack);
        return misfit;

        void Hold(int[] unknowns, double slack)
        {
            foreach (int unknown in unknowns.Except([Fixed]))
            {
                system.AddPrior(unknown, 0, 1 / (slack * slack));
            }
        }
    }

    /// <summary>Lists how a slot's arrival changes with the unknowns.</summary>
    /// <param name="jacobian">Added to.</param>
    /// <param name="slot">Whose arrival.</param>
    /// <param name="slope">How it changes with the source's position, in samples per metre.</param>
    /// <param name="travelSamples">How long the sound takes.</param>
    /// <param name="seconds">The frame's time.</param>
    public void Differentiate(List<Derivative> jacobian, int slot, Point3 slope, double travelSamples, double seconds)
    {
        int x = PositionOf(slot);
        Add(x, -slope.X);
        Add(x + 1, -slope.Y);
        Add(x + 2, -slope.Z);
        Add(offsets[slot], 1);
        Add(drifts[slot], seconds - middleSeconds);
        Add(slowness, travelSamples);

        void Add(int unknown, double value)
        {
            if (unknown != Fixed)
            {
                jacobian.Add(new Derivative(slot, unknown, value));
            }
        }
    }

    public RigModel Changed(RigModel model, double[] change)
    {
        double ChangeOf(int unknown) => unknown == Fixed ? 0 : change[unknown];
        ChannelModel[] channels = [.. model.Channels];
        foreach ((int slot, int channel) in Channels.Index())
        {
            int x = PositionOf(slot);
            double drift = ChangeOf(drifts[slot]);
            double offsetAtStart = ChangeOf(offsets[slot]) - (drift * middleSeconds);
            channels[channel] = model[channel] with
            {
                Position = model[channel].Position + new Point3(change[x], change[x + 1], change[x + 2]),
                Clock = model[channel].Clock + new Clock(offsetAtStart, drift),
            };
        }

        double speed = model.SpeedOfSound / (1 + ChangeOf(slowness));
        return model with { Channels = channels, SpeedOfSound = Math.Clamp(speed, 100, 2000) };
    }

    /// <summary>Reads the unknowns' errors from equations that have been solved.</summary>
    public RigErrors ErrorsOf(NormalEquations solved, RigModel model)
    {
        double Deviation(int unknown) => unknown == Fixed ? 0 : Math.Sqrt(solved.Covariance(unknown, unknown));
        Point3 Row(int row, int x) =>
            new(solved.Covariance(row, x), solved.Covariance(row, x + 1), solved.Covariance(row, x + 2));
        Matrix3 Block(int row, int column) => new(Row(row, column), Row(row + 1, column), Row(row + 2, column));
        int count = model.Channels.Count;
        var errors = new RigErrors(new Matrix3[count, count], new Clock[count], Deviation(slowness));
        foreach ((int slot, int channel) in Channels.Index())
        {
            errors.Clocks[channel] = new Clock(Deviation(offsets[slot]), Deviation(drifts[slot]));
            foreach ((int otherSlot, int other) in Channels.Index())
            {
                errors.Positions[channel, other] = Block(PositionOf(slot), PositionOf(otherSlot));
            }
        }

        return errors;
    }

    /// <summary>Gives an unknown to each recorder whose clock is at least so free.</summary>
    private int[] NumberClocks(RigModel model, ClockFreedom freedom)
    {
        Dictionary<int, int> ofRecorder = [];
        int NumberOf(int recorder) => ofRecorder.TryGetValue(recorder, out int known) ? known : ofRecorder[recorder] = Count++;
        int Of(ChannelModel channel) => channel.ClockFreedom >= freedom ? NumberOf(channel.Recorder) : Fixed;
        return Array.ConvertAll(Channels, channel => Of(model[channel]));
    }
}

/// <summary>The errors that an adjustment predicts for a rig, if it has found the right peaks.</summary>
/// <param name="Positions">[channel, channel]: the covariance of two positions, in m².</param>
/// <param name="Clocks">[channel]: the standard deviations of the offset in the middle of the take, and of the drift.</param>
/// <param name="SpeedShare">The standard deviation of a free speed of sound, as a share of it.</param>
internal sealed record RigErrors(Matrix3[,] Positions, Clock[] Clocks, double SpeedShare)
{
    /// <summary>The root mean square of a position's error.</summary>
    public double MetresOf(int channel) => Math.Sqrt(Positions[channel, channel].Trace);

    /// <summary>The same without the part that only shifts or turns the whole rig.</summary>
    public double ShapeMetresOf(int channel, RigModel model)
    {
        int[] used = [.. model.Used];
        Point3 centre = Tally.Mean(used.Select(one => model[one].Position));
        Matrix3 Lever(int one) => CrossProductWith(model[one].Position - centre);
        Matrix3 inertia = used.Aggregate(Matrix3.Diagonal(1e-6), (sum, one) => sum + (Lever(one).Transposed() * Lever(one)));

        // How much of another microphone's error remains in this one's after the best rigid fit.
        Matrix3 Remainder(int other) => Matrix3.Diagonal((other == channel ? 1 : 0) - (1.0 / used.Length))
            - (Lever(channel) * inertia.Inverse() * Lever(other).Transposed());
        Dictionary<int, Matrix3> remainders = used.ToDictionary(other => other, Remainder);
        double variance =
            used.Sum(a => used.Sum((int b) => (remainders[a] * Positions[a, b] * remainders[b].Transposed()).Trace));
        return Math.Sqrt(variance);
    }

    private static Matrix3 CrossProductWith(Point3 v) => new(new(0, -v.Z, v.Y), new(v.Z, 0, -v.X), new(-v.Y, v.X, 0));
}
