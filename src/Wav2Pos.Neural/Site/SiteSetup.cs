using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Search;
using static System.FormattableString;

namespace Wav2Pos.Neural.Site;

/// <summary>
/// How a rig's channels become a site model's rows: the measured microphones, the unmeasured, then those left out.
/// </summary>
internal sealed class SiteSetup
{
    /// <summary>More than a tape measure explains.</summary>
    private const double DoubtfulMetres = 0.08;

    private readonly Rig rig;
    private readonly ModelFile file;
    private readonly SiteNotes notes;
    private readonly ArrayMatch? match;
    private readonly Point3[] positions;
    private readonly bool hidesVacantPlaces;

    /// <exception cref="InputException">The model knows another array.</exception>
    public SiteSetup(Rig rig, ModelFile file)
    {
        (this.rig, this.file, notes) = (rig, file, SiteNotes.From(file));
        Point3[] measured = [.. rig.Positions.Select(at => at + rig.Origin)];
        if (notes.ToArray() is { } array)
        {
            // The network gets the positions that it was trained on, so errors in measuring cost nothing.
            match = (rig.Microphones.Count <= array.Positions.Length ? array.Match(measured) : null) ?? throw new InputException(
                $"{rig.Microphones.Origin} is not the array that {file.Name} was trained for, "
                + $"which has {array.Positions.Length} microphones: "
                + $"{string.Join(", ", array.Positions)}. Their order and origin may differ, but not their axes. "
                + "Leave out --model, or make one for this array with 'wav2pos train site'.");
            measured = [.. match.Places.Select(place => array.Positions[place])];
            Vacant = [.. array.Positions.Except(measured)];
        }

        // Which vacant places the unmeasured microphones take is unknown, so beside them the rest cannot be named.
        hidesVacantPlaces = notes.HidesVacantPlaces ?? HasThePapersPreset(file);
        int unnamed = hidesVacantPlaces ? Math.Max(Vacant.Length, rig.Unmeasured.Length) : rig.Unmeasured.Length;
        positions = [.. measured, .. unnamed > 0 ? new Point3[unnamed] : Vacant];
        Channels = [.. Enumerable.Range(0, rig.ChannelCount).Where(channel => !rig.HasSourceAudio || channel != measured.Length)];
    }

    /// <summary>The rig's channel for each row from 1 that has one.</summary>
    public int[] Channels { get; }

    /// <summary>The places of the model's array that no measured microphone takes.</summary>
    public Point3[] Vacant { get; } = [];

    /// <summary>Add this to the model's coordinates to get the user's.</summary>
    public Point3 Shift => match?.Shift ?? default;

    private bool UsesSourceAudio => rig.HasSourceAudio && notes.KnowsSourceAudio != false;

    public IEnumerable<string> Warnings()
    {
        if (match is { WorstMetres: > DoubtfulMetres })
        {
            yield return Invariant(
                $"{rig.Microphones[rig.Channels[match.Worst]].Name} is {100 * match.WorstMetres:0} cm from where ")
                + $"{file.Name} expects it. If it has really moved, train again.";
        }

        if (match is null && !Box.Around(positions[..rig.Positions.Length]).Grow(1.5).Contains(file.Normalisation.Mean))
        {
            yield return $"{file.Name} was trained on sources around {file.Normalisation.Mean}, far from these microphones. "
                + "It knows only its own room, in the coordinates of its training.";
        }

        if (notes.KnowsMasks == false && (Vacant.Length > 0 || rig.Positions.Length < rig.Microphones.Count))
        {
            yield return $"{file.Name} was trained with every microphone present and measured, and does badly otherwise. "
                + "Train it with --masking random.";
        }
        else if (Vacant.Length > 0 && rig.Positions.Length < MaskDraw.LeastComplete)
        {
            yield return $"{file.Name} was trained with at least {MaskDraw.LeastComplete} measured microphones, "
                + "and does badly with fewer.";
        }

        if (rig.HasSourceAudio && !UsesSourceAudio)
        {
            yield return $"{file.Name} was trained without the source's audio, so that is not used.";
        }
    }

    /// <param name="audio">[the rig's channel][sample].</param>
    public Clip ClipOf(float[][] audio) => new(
        [
            UsesSourceAudio ? audio[rig.Positions.Length] : null,
            .. Enumerable.Range(0, positions.Length).Select(row => row < Channels.Length ? audio[Channels[row]] : null),
        ],
        positions);

    /// <param name="isLive">Whether a channel of the rig carries a signal.</param>
    public Mask MaskOf(Func<int, bool> isLive)
    {
        bool IsHeard(int row) => row <= Channels.Length && isLive(Channels[row - 1]);
        int[] unmeasured = [.. Enumerable.Range(1 + rig.Positions.Length, rig.Unmeasured.Length)];
        int[] hidden = hidesVacantPlaces ? [.. Enumerable.Range(1, positions.Length).Skip(Channels.Length)] : [];
        int[] placed = [.. Enumerable.Range(1, positions.Length).Except(unmeasured).Except(hidden)];
        return new Mask(
            [.. placed.Where(IsHeard)],
            [.. unmeasured.Where(IsHeard)],
            [.. placed.Where(row => !IsHeard(row))],
            UsesSourceAudio && isLive(rig.Positions.Length))
        {
            Hidden = hidden,
        };
    }

    /// <summary>
    /// A regression errs by degrees, so doubt widens the covariance. The odds are what then gives back the confidence.
    /// </summary>
    public Proposal ProposalOf(Point3 source, double confidence)
    {
        double errorMetres = 0.08 + (0.3 * (1 - confidence));
        var covariance = Matrix3.Diagonal(errorMetres * errorMetres / 3);
        return new Proposal(
            rig.Bounds.Clamp(source + Shift - rig.Origin),
            covariance,
            Strength: 0,
            Odds.FromProbability(Math.Min(0.999, confidence / Odds.OfHit(covariance))));
    }

    /// <summary>For a file whose notes are from before they told of vacant places.</summary>
    private static bool HasThePapersPreset(ModelFile file) =>
        file.Kind == SiteNetwork.Kind && file.ReadArchitecture(NetworkJson.Default.SiteConfig).Autoencoder.SourceOutputs == 3;
}
