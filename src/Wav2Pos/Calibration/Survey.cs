using Wav2Pos.Geometry;
using static System.FormattableString;

namespace Wav2Pos.Calibration;

/// <summary>How far the positions in a table are believed.</summary>
internal enum Trust
{
    /// <summary>They were measured with care, and stay.</summary>
    Measured,

    /// <summary>They were paced out or read off a plan, and are improved.</summary>
    Rough,

    /// <summary>They stay unless the sound clearly contradicts them.</summary>
    Unknown,
}

/// <summary>What a <see cref="Survey"/> could tell.</summary>
/// <param name="Placements">[channel]: null for a given position that stays, and for one that is undetermined.</param>
/// <param name="Clocks">[channel]: null for one that is undetermined in any way.</param>
/// <param name="Walk">The source's track. Empty if no rig was found.</param>
internal sealed record SurveyResult(Placement?[] Placements, Clock?[] Clocks, TrackPoint[] Walk)
{
    public static SurveyResult Nothing(int channelCount) => new(new Placement?[channelCount], new Clock?[channelCount], []);
}

/// <summary>Asks the <see cref="RigSolver"/> about a user's microphones, and keeps only what the recording determines.</summary>
/// <param name="microphones">One for each channel.</param>
/// <param name="options">What is known about the room. Its warnings say what is undetermined.</param>
/// <param name="note">Told how the frame was chosen, and what became of the given positions.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class Survey(
    MicrophoneArray microphones, LocatorOptions options, Action<string>? note, CancellationToken cancellation)
{
    public const int MostFrames = 640;

    private const int FewestFrames = 16;

    /// <summary>The largest delay between two microphones where nothing is known of the room.</summary>
    private const double UsualRoomMetres = 14;

    /// <summary>How far off a rough position may be per axis, and the least that is assumed once it has been improved.</summary>
    private const double RoughMetres = 0.25, LeastRoughMetres = 0.02;

    /// <summary>By fitting echoes, a free rig gains up to about this chi-square over one that was measured well.</summary>
    private const double ContradictionChiSquare = 150;

    /// <summary>A given position that misses by so many times the others' mean is a blunder, as long as so many remain.</summary>
    private const int BlunderRatio = 5, FewestAnchors = 5;

    private readonly int[] given =
        [.. Enumerable.Range(0, microphones.Count).Where(one => microphones[one].Position is not null)];

    private Space? Space => given.Length >= (options.Height is null ? 4 : 3) ? Space.Of(microphones, options) : null;

    /// <summary>The largest delay to look for between two channels that share a clock, in metres.</summary>
    public double ReachMetres(int first, int second) => (microphones[first].Position, microphones[second].Position) switch
    {
        ({ } one, { } other) => (1.02 * one.DistanceTo(other)) + (6 * RoughMetres),
        _ => Space?.Microphones.Size.Length ?? options.Bounds?.Size.Length ?? UsualRoomMetres,
    };

    /// <param name="evidence">Scored up to <see cref="ReachMetres"/> at least.</param>
    /// <param name="stated">The microphones as measured, with their rough clocks, and which of those are free.</param>
    /// <param name="trust">How far its positions are believed.</param>
    /// <param name="progress">Told the share of the work that is done.</param>
    public SurveyResult Run(Evidence evidence, RigModel stated, Trust trust, Action<double> progress)
    {
        evidence = evidence.WithoutFaintFrames();
        var limits = new Determinacy(microphones, options);
        if (!limits.Allows(evidence.FrameCount >= FewestFrames, Space))
        {
            return SurveyResult.Nothing(microphones.Count);
        }

        Solution? solution = Space is { } space
            ? SolveInFrame(evidence, stated, space, trust, progress)
            : SolveShape(evidence, stated, progress);

        // Polishing moves the microphones a little, so a frame that hugs them is chosen again.
        solution = solution?.Polished(cancellation);
        solution = given.Length == 0 ? solution?.Moved(FrameChoice.Upright(solution.Best, options)) : solution;
        SurveyResult result = limits.Sift(solution, cancellation);
        if (result.Walk.Length > 0)
        {
            Explain(solution!.Best.Model);
        }

        return result;
    }

    private static RigModel WithSlack(RigModel model, RigModel stated, double slackMetres) => model.Map((channel, own) =>
        stated[channel].IsUsed ? own with { Stated = stated[channel].Stated, SlackMetres = slackMetres } : own);

    private Solution? SolveInFrame(Evidence evidence, RigModel stated, Space space, Trust trust, Action<double> progress)
    {
        Solution? Solve(double slackMetres, Action<double> report) =>
            new RigSolver(evidence, WithSlack(stated, stated, slackMetres), space, cancellation).Solve(report);
        double firstShare = trust switch { Trust.Measured => 1, Trust.Rough => 0, _ => 0.3 };
        Solution? held = trust == Trust.Rough ? null : Solve(ChannelModel.Measured, done => progress(firstShare * done));
        Solution? freed = trust == Trust.Measured ? null : Solve(RoughMetres, done => progress(double.Lerp(firstShare, 1, done)));
        bool isContradicted = freed is not null
            && (held is null || freed.Best.ChiSquareOf(freed.Best.Merit - held.Best.Merit) > ContradictionChiSquare);
        Solution? chosen = isContradicted ? Anchor(freed!, stated, LeastRoughMetres) : held;
        return chosen?.Moved(FrameChoice.SideOf(chosen.Best.Estimate, microphones, options));
    }

    /// <summary>Finds the shape alone, turns it upright, and then onto the few positions that are given.</summary>
    private Solution? SolveShape(Evidence evidence, RigModel stated, Action<double> progress)
    {
        if (new RigSolver(evidence, stated.Without(given), null, cancellation).Solve(progress) is not { } shape)
        {
            return null;
        }

        Solution upright = shape.Moved(FrameChoice.Upright(shape.Best, options));
        return given.Any(channel => shape.Best.Model[channel].IsUsed) ? Anchor(upright, stated, ChannelModel.Measured) : upright;
    }

    /// <summary>
    /// Lays a rig onto the given positions. Their misfit shows how good they are, and so how well they fix the frame.
    /// </summary>
    private static Solution Anchor(Solution solution, RigModel stated, double leastSlackMetres)
    {
        RigModel model = solution.Best.Model;
        RigidMotion Onto(int[] channels) =>
            RigidMotion.Between(channels.Select(one => (model[one].Position, stated[one].Stated)));
        double Miss(RigidMotion motion, int channel) => motion.Apply(model[channel].Position).DistanceTo(stated[channel].Stated);

        // A position that is plainly wrong among good ones would turn the whole frame.
        int[] both = [.. stated.Used.Intersect(model.Used)];
        while (both.Length > FewestAnchors)
        {
            int worst = both.MaxBy(channel => Miss(Onto(both), channel));
            int[] rest = [.. both.Except([worst])];
            if (Miss(Onto(rest), worst) < BlunderRatio * rest.Average(channel => Miss(Onto(rest), channel)))
            {
                break;
            }

            both = rest;
        }

        double squares = both.Sum(channel => Math.Pow(Miss(Onto(both), channel), 2));
        double slack = Math.Sqrt(squares / Math.Max(1, (3 * both.Length) - 6));
        slack = slack < 4 * ChannelModel.Measured && leastSlackMetres == ChannelModel.Measured ? ChannelModel.Measured
            : Math.Max(slack, leastSlackMetres);
        solution = solution.Moved(Onto(both));
        RigModel anchored = WithSlack(solution.Best.Model, stated, ChannelModel.Free)
            .Map((channel, own) => both.Contains(channel) ? own with { SlackMetres = slack } : own);
        return solution with { Best = solution.Best.With(anchored) };
    }

    private void Explain(RigModel found)
    {
        if (given.Any(channel => found[channel].SlackMetres > ChannelModel.Measured))
        {
            double farthest = given.Max(channel => found[channel].Position.DistanceTo(microphones[channel].Position!.Value));
            note?.Invoke(Invariant($"The given positions were moved by up to {100 * farthest:0} cm to fit the sound. ")
                + "They still fix the coordinates, so any shift or turn that they share remains.");
        }

        if (options.Bounds?.Grow(0.1) is { } room && !found.Used.All(channel => room.Contains(found[channel].Position)))
        {
            note?.Invoke("As found, the rig reaches outside --room or --bounds. If it is a room, locate without that option.");
        }

        if (FrameChoice.Describe([.. given.Select(channel => microphones[channel].Position!.Value)], options) is { } frame)
        {
            note?.Invoke(frame);
        }
    }
}
