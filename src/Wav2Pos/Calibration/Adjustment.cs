using System.Runtime.CompilerServices;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>
/// One Gauss-Newton step of a bundle adjustment: sources, microphones, clocks and the speed of sound move together towards
/// the peaks nearest to the lags that they predict. Each frame's source is eliminated (the Schur complement), so the
/// system to solve is only as large as the rig.
/// </summary>
internal sealed class Adjustment
{
    /// <summary>Of one channel's arrival in a frame whose peaks are 1 above <see cref="ChanceScore"/>.</summary>
    private const double ArrivalErrorSamples = 1.5;

    private const double ChanceScore = 0.5;

    private readonly Fit fit;
    private readonly RigModel model;
    private readonly int[] used;
    private readonly Matrix3 trackPrecision;
    private readonly double middleSeconds;

    /// <summary>Each unknown, with its place in <see cref="used"/>. The last is the speed of sound, which acts on all.</summary>
    private readonly List<(int Slot, Term Term)> unknowns = [];

    public Adjustment(Fit fit, bool hasHeight)
    {
        (this.fit, model, used) = (fit, fit.Model, [.. fit.Model.Used]);
        double precision = Math.Pow(model.TrackSlackMetres, -2);
        trackPrecision = Matrix3.Diagonal(precision, precision, hasHeight ? 1e8 : precision);
        middleSeconds = fit.Evidence.Frames.Average(frame => frame.Seconds);
        foreach ((int slot, int channel) in used.Index())
        {
            unknowns.AddRange(Enumerable.Range(0, 3 + (int)model[channel].ClockFreedom).Select(term => (slot, (Term)term)));
        }

        unknowns.Add((0, Term.Slowness));
    }

    private enum Term
    {
        X,
        Y,
        Z,
        Offset,
        Drift,
        Slowness,
    }

    /// <param name="reachSamples">How far from its predicted lag a peak may be.</param>
    public Fit Step(double reachSamples)
    {
        var system = new NormalEquations(unknowns.Count);
        foreach ((int index, (int slot, Term term)) in unknowns.Index())
        {
            ChannelModel channel = model[used[slot]];
            double slack =
                term switch { <= Term.Z => channel.SlackMetres, Term.Slowness => model.IsSpeedFree ? 0.1 : 1e-7, _ => 100 };
            system.AddPrior(index, term <= Term.Z ? (channel.Stated - channel.Position)[(int)term] : 0, slack);
        }

        Func<double[], Point3>[] sources =
            [.. Enumerable.Range(0, fit.Sources.Length).Select(frame => AddFrame(system, frame, reachSamples))];
        (double[] change, double[] variances) = system.Solve();
        ChannelModel[] channels = [.. model.Channels];
        double[] errors = new double[channels.Length];
        for (int index = 0; index < unknowns.Count - 1; index += 3 + (int)channels[used[unknowns[index].Slot]].ClockFreedom)
        {
            int channel = used[unknowns[index].Slot];
            channels[channel] = Changed(channels[channel], change.AsSpan(index));
            errors[channel] = Math.Sqrt(variances[index] + variances[index + 1] + variances[index + 2]);
        }

        double speed = Math.Clamp(model.SpeedOfSound / (1 + change[^1]), 100, 2000);
        RigModel adjusted = model with { Channels = channels, SpeedOfSound = model.IsSpeedFree ? speed : model.SpeedOfSound };
        return new Fit(fit.Evidence, adjusted, fit.Track, [.. sources.Select(source => source(change))])
        {
            ErrorsMetres = errors,
            SpeedError = Math.Sqrt(variances[^1]),
        };
    }

    /// <summary>The peak that is best for its height and nearness: how far it lies from a lag, and how much it counts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Miss, double Weight) NearestPeak(ScoredFrame frame, int first, int second, double lag, double reach)
    {
        int half = (int)(1.5 * reach) + 2;
        double start = Math.Round(lag) - half;
        Span<float> row = stackalloc float[(2 * half) + 1];
        fit.Evidence.Read(frame.Scores, first, second, start, row);
        (double miss, double weight) = (0, 0);
        for (int n = 1; n < row.Length - 1; n++)
        {
            if (row[n] > row[n - 1] && row[n] >= row[n + 1])
            {
                double off = start + n
                    + (0.5 * (row[n + 1] - row[n - 1]) / ((row[n] - row[n - 1]) + (row[n] - row[n + 1]))) - lag;
                double nearness = 1 / (1 + (off * off / (reach * reach))), worth = (row[n] - ChanceScore) * nearness * nearness;
                (miss, weight) = worth > weight ? (off, worth) : (miss, weight);
            }
        }

        return (miss, weight);
    }

    /// <summary>Adds a frame's equations, and returns its source as a function of their solution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Func<double[], Point3> AddFrame(NormalEquations system, int index, double reach)
    {
        (ScoredFrame frame, Point3 source, int count) = (fit.Evidence.Frames[index], fit.Sources[index], used.Length);
        double[] arrivals = Array.ConvertAll(used, channel => model.Arrival(channel, source, frame));
        Point3[] away = Array.ConvertAll(used, channel => source - model[channel].Position);
        Point3[] slopes = Array.ConvertAll(away, ray => ray * (model.SamplesPerMetre / (ray.Length + 1e-9)));

        // The equations in the channels' arrivals. All of a channel's pairs share its error, so they share its weight.
        (double[,] stiffness, double[] pull) = (new double[count, count], new double[count]);
        var coupling = new Point3[count];
        for (int a = 0; a < count; a++)
        {
            for (int b = a + 1; b < count; b++)
            {
                if (fit.Evidence.HasPair(used[a], used[b]))
                {
                    (double miss, double weight) = NearestPeak(frame, used[a], used[b], arrivals[a] - arrivals[b], reach);
                    weight /= ArrivalErrorSamples * ArrivalErrorSamples * Math.Min(count, fit.Evidence.Anchors.Length);
                    (stiffness[a, a], stiffness[b, b]) = (stiffness[a, a] + weight, stiffness[b, b] + weight);
                    stiffness[a, b] = stiffness[b, a] = -weight;
                    (pull[a], pull[b]) = (pull[a] + (weight * miss), pull[b] - (weight * miss));
                    Point3 slope = (slopes[a] - slopes[b]) * weight;
                    (coupling[a], coupling[b]) = (coupling[a] + slope, coupling[b] - slope);
                }
            }
        }

        (Matrix3 precision, Point3 force) = (trackPrecision, trackPrecision * (fit.Track[index] - source));
        for (int a = 0; a < count; a++)
        {
            precision += new Matrix3(coupling[a] * slopes[a].X, coupling[a] * slopes[a].Y, coupling[a] * slopes[a].Z);
            force += slopes[a] * pull[a];
        }

        Matrix3 covariance = precision.Inverse();
        Point3[] response = Array.ConvertAll(coupling, column => covariance * column);
        for (int a = 0; a < count; a++)
        {
            pull[a] -= response[a].Dot(force);
            for (int b = 0; b < count; b++)
            {
                stiffness[a, b] -= response[a].Dot(coupling[b]);
            }
        }

        Derivative[] derivatives = DerivativesOf(frame, away, slopes);
        system.Add(derivatives, stiffness, pull);
        return change => derivatives.Aggregate(
            source + (covariance * force), (moved, entry) =>
                moved - (response[entry.Row] * (entry.Value * change[entry.Unknown])));
    }

    /// <summary>How each used channel's arrival changes with the unknowns.</summary>
    private Derivative[] DerivativesOf(ScoredFrame frame, Point3[] away, Point3[] slopes) =>
    [
        .. unknowns.SkipLast(1).Select((unknown, index) => new Derivative(unknown.Slot, index, unknown.Term switch
        {
            Term.Offset => 1,
            Term.Drift => frame.Seconds - middleSeconds,
            var axis => -slopes[unknown.Slot][(int)axis],
        })),
        .. away.Take(model.IsSpeedFree ? away.Length : 0)
            .Select((ray, slot) => new Derivative(slot, unknowns.Count - 1, ray.Length * model.SamplesPerMetre)),
    ];

    /// <summary>
    /// A microphone stays within three times its slack, or enough frames would drag it any distance and hide its fault.
    /// </summary>
    private ChannelModel Changed(ChannelModel channel, ReadOnlySpan<double> change)
    {
        Point3 moved = channel.Position + new Point3(change[0], change[1], change[2]) - channel.Stated;
        double offset = channel.ClockFreedom >= ClockFreedom.Offset ? change[3] : 0;
        double drift = channel.ClockFreedom == ClockFreedom.OffsetAndDrift ? change[4] : 0;
        return channel with
        {
            Position = channel.Stated + (moved * Math.Min(1, 3 * channel.SlackMetres / moved.Length)),
            Clock = new Clock(
                channel.Clock.OffsetSamples + offset - (drift * middleSeconds), channel.Clock.DriftSamplesPerSecond + drift),
        };
    }
}
