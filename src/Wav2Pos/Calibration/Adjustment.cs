using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>A rig, the source's place in each frame, and their misfit in the adjustment that gave them.</summary>
internal sealed record Estimate(RigModel Model, Point3[] Path, double Misfit = double.NaN);

/// <summary>
/// A bundle adjustment by Levenberg-Marquardt: the path, the microphones, their clocks and the speed of sound move together
/// towards the observations that lie nearest to what they predict.
/// </summary>
internal sealed class Adjustment
{
    /// <summary>In 1/m²: the weight that holds each place where it is during a step.</summary>
    private const double FirstDamping = 1, LeastDamping = 1e-4;

    /// <summary>A step that lowers the misfit by less than this ends the work at one reach.</summary>
    private const double Settled = 0.2;

    private readonly IObservations observations;
    private readonly PathPrior pathPrior;
    private readonly RigUnknowns unknowns;
    private readonly NormalEquations system;
    private readonly ArrivalEquations arrivals;
    private readonly List<Derivative> jacobian = [];

    /// <summary>[slot]: how its arrival changes with the source's position.</summary>
    private readonly Point3[] slopes;

    /// <summary>One slot's row of the arrivals' equations, in the rig's unknowns, with the right-hand side last.</summary>
    private readonly double[] row;

    /// <param name="observations">At least one frame.</param>
    /// <param name="model">Says what is free. Every estimate must leave the same free.</param>
    /// <param name="pathPrior">What is expected of the path.</param>
    public Adjustment(IObservations observations, RigModel model, PathPrior pathPrior)
    {
        this.observations = observations;
        this.pathPrior = pathPrior;
        unknowns = new RigUnknowns(model, middleSeconds: observations.SecondsOf(observations.FrameCount / 2));
        system = new NormalEquations(observations.FrameCount, unknowns.Count);
        arrivals = new ArrivalEquations(unknowns.Channels);
        slopes = new Point3[unknowns.Channels.Length];
        row = new double[unknowns.Count + 1];
    }

    /// <summary>Takes up to so many steps at each reach. Wide reaches find the way, and narrow ones shed the echoes.</summary>
    public Estimate Run(Estimate start, IEnumerable<double> reachesSamples, int mostSteps)
    {
        Estimate best = start;
        double damping = FirstDamping;
        foreach (double reach in reachesSamples)
        {
            best = Linearise(best, reach);
            for (int step = 0; step < mostSteps; step++)
            {
                Estimate next = Linearise(Step(best, damping), reach);
                double gain = best.Misfit - next.Misfit;
                best = gain > 0 ? next : Linearise(best, reach);
                damping = gain > 0 ? Math.Max(LeastDamping, damping / 4) : Math.Max(FirstDamping, damping * 10);
                if (Math.Abs(gain) < Settled)
                {
                    break;
                }
            }
        }

        return best;
    }

    /// <summary>The errors to expect of an estimate where it stands.</summary>
    public RigErrors ErrorsOf(Estimate estimate, double reachSamples)
    {
        Step(Linearise(estimate, reachSamples), LeastDamping);
        return unknowns.ErrorsOf(system, estimate.Model);
    }

    /// <summary>Solves the equations that <see cref="Linearise"/> has just made for an estimate.</summary>
    private Estimate Step(Estimate from, double damping)
    {
        for (int point = 0; point < from.Path.Length; point++)
        {
            system.AddPoint(point, Matrix3.Diagonal(damping), default);
        }

        for (int coordinate = 0; coordinate < RigUnknowns.PositionOf(slopes.Length); coordinate++)
        {
            system.AddPrior(coordinate, 0, damping);
        }

        (double[] rigChange, Point3[] pathChange) = system.Solve();
        Point3[] path = [.. from.Path.Zip(pathChange, (place, change) => place + change)];
        return new Estimate(unknowns.Changed(from.Model, rigChange), path);
    }

    /// <summary>Makes the equations for a step from an estimate, and returns it with its misfit.</summary>
    private Estimate Linearise(Estimate estimate, double reach)
    {
        system.Clear();
        double misfit = unknowns.AddPriors(system, estimate.Model) + pathPrior.AddTo(system, estimate.Path, observations);
        ChannelModel[] channels = Array.ConvertAll(unknowns.Channels, channel => estimate.Model[channel]);
        for (int frame = 0; frame < estimate.Path.Length; frame++)
        {
            Predict(channels, estimate.Model.SamplesPerMetre, estimate.Path[frame], observations.SecondsOf(frame));
            misfit += observations.Compare(frame, arrivals, reach);
            AddArrivals(frame);
        }

        return estimate with { Misfit = misfit };
    }

    /// <summary>Works out a frame's arrivals and their derivatives.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Predict(ChannelModel[] channels, double samplesPerMetre, Point3 source, double seconds)
    {
        arrivals.Clear();
        jacobian.Clear();
        for (int slot = 0; slot < channels.Length; slot++)
        {
            Point3 ray = source - channels[slot].Position;
            double metres = ray.Length + 1e-9;
            double travelSamples = metres * samplesPerMetre;
            arrivals.Predicted[slot] = travelSamples + channels[slot].Clock.At(seconds);
            slopes[slot] = ray * (samplesPerMetre / metres);
            unknowns.Differentiate(jacobian, slot, slopes[slot], travelSamples, seconds);
        }
    }

    /// <summary>Carries a frame's equations from its arrivals over to its source and the rig, by the chain rule.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddArrivals(int frame)
    {
        ReadOnlySpan<Derivative> derivatives = CollectionsMarshal.AsSpan(jacobian);
        Matrix3 sourceStiffness = default;
        for (int slot = 0, next = 0; slot < slopes.Length; slot++)
        {
            double[] stiffness = arrivals.Stiffness[slot];
            Array.Clear(row);
            row[^1] = arrivals.Pull[slot];
            foreach (Derivative derivative in derivatives)
            {
                row[derivative.Unknown] += stiffness[derivative.Slot] * derivative.Value;
            }

            system.AddPointRows(frame, row, slopes[slot]);
            for (; next < derivatives.Length && derivatives[next].Slot == slot; next++)
            {
                system.AddRigRow(derivatives[next].Unknown, row, derivatives[next].Value);
            }

            Point3 bySource = default;
            for (int other = 0; other < slopes.Length; other++)
            {
                bySource += slopes[other] * stiffness[other];
            }

            sourceStiffness += new Matrix3(bySource * slopes[slot].X, bySource * slopes[slot].Y, bySource * slopes[slot].Z);
        }

        system.AddPoint(frame, sourceStiffness, default);
    }
}
