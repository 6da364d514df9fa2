using Wav2Pos.Dsp;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>A rig and a track, and how well the delays that they predict agree with the evidence.</summary>
internal sealed class Fit(Evidence evidence, RigModel model, Point3[] sources)
{
    /// <summary>What a chi-square of 1 costs in the scores of one frame, as in an adjustment.</summary>
    private const double StrainWeight = 2.5;

    /// <summary>Tracks are mixed in runs, since frame by frame any rig would find chance peaks that suit it.</summary>
    private const int FramesPerRun = 6;

    private double[][]? agreement;
    private double[]? attainable;

    public Evidence Evidence => evidence;

    public RigModel Model => model;

    /// <summary>[frame]: the source's place.</summary>
    public Point3[] Sources => sources;

    public Estimate Estimate => new(model, sources);

    /// <summary>[frame][channel]: the mean score of the channel's pairs at the predicted lags. 0 is chance.</summary>
    public double[][] Agreement => agreement ??= [.. evidence.Frames.Select(AgreementOf)];

    /// <summary>The median over the used channels of <see cref="Support"/>.</summary>
    public double TypicalSupport => Tally.Median(model.Used.Select(Support));

    /// <summary>The sum of all channels' <see cref="Support"/>.</summary>
    public double Total => Agreement.Average(frame => frame.Sum());

    /// <summary><see cref="Total"/>, less the cost of moving measured microphones from their stated positions.</summary>
    public double Merit => Total - (StrainWeight / sources.Length * model.Channels
        .Where(channel => channel is { IsUsed: true, SlackMetres: ChannelModel.Measured })
        .Sum(channel => Math.Pow(channel.Position.DistanceTo(channel.Stated) / channel.SlackMetres, 2)));

    /// <summary>Whether the source stays within a step of one place for most of the frames.</summary>
    public bool IsAtRest => Statistics.Quantile(sources.Select(Tally.Median(sources).DistanceTo), 0.7) < 0.15;

    /// <summary>
    /// [frame]: the mean <see cref="Agreement"/> of a perfect fit, which would collect each pair's highest peak.
    /// </summary>
    public double[] Attainable =>
        attainable ??= Array.ConvertAll(evidence.Frames, frame => evidence.MeanPeak(frame, channel => model[channel].IsUsed));

    /// <summary>The share of <see cref="Attainable"/> that this fit collects.</summary>
    public double Explained => model.Used.Average(Support) / Attainable.Average();

    /// <summary>A channel's <see cref="Agreement"/> over all frames.</summary>
    public double Support(int channel) => Agreement.Average(frame => frame[channel]);

    /// <summary>How far <see cref="Merit"/> lies above another fit's, and the standard error of that.</summary>
    public (double Mean, double Error) GainOver(Fit other) =>
        (Merit - other.Merit, Tally.OverFrames(Agreement.Zip(other.Agreement, (a, b) => a.Sum() - b.Sum())).Error);

    /// <summary>A difference in <see cref="Merit"/> on the scale of a chi-square.</summary>
    public double ChiSquareOf(double gain) => gain * sources.Length / StrainWeight;

    /// <summary>This rig with, for each run of frames, the track that fits best among this one and some others.</summary>
    public Fit BestOf(Fit[] others)
    {
        Fit[] all = [this, .. others];
        Fit[] chosen = [.. Enumerable.Range(0, sources.Length).Chunk(FramesPerRun)
            .SelectMany(run => Enumerable.Repeat(all.MaxBy(fit => run.Sum(n => fit.Agreement[n].Sum()))!, run.Length))];
        return new Fit(evidence, model, [.. chosen.Select((fit, n) => fit.Sources[n])]);
    }

    /// <summary>The same track under another rig, not yet adjusted.</summary>
    public Fit With(RigModel changed) => new(evidence, changed, sources);

    /// <summary>The used channels that a channel is paired with.</summary>
    public int[] PartnersOf(int channel) => [.. model.Used.Where(other => evidence.HasPair(channel, other))];

    private double[] AgreementOf(ScoredFrame frame, int index)
    {
        int count = model.Channels.Count;
        double[] arrivals = [.. Enumerable.Range(0, count).Select(channel => model.Arrival(channel, sources[index], frame))];
        (double[] sums, int[] partners) = (new double[count], new int[count]);
        foreach ((int first, int second, _, _) in evidence.Layout.Pairs)
        {
            if (model[first].IsUsed && model[second].IsUsed)
            {
                float score = evidence.Score(frame.Scores, first, second, arrivals[first] - arrivals[second]);
                (sums[first], sums[second]) = (sums[first] + score, sums[second] + score);
                (partners[first], partners[second]) = (partners[first] + 1, partners[second] + 1);
            }
        }

        return [.. sums.Select((sum, channel) => sum / Math.Max(1, partners[channel]))];
    }
}
