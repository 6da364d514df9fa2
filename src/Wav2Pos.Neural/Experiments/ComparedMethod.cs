using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Methods;
using Wav2Pos.Neural.Baselines;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Search;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Experiments;

/// <summary>A method in the paper's tables.</summary>
/// <param name="Name">As the tables call it.</param>
/// <param name="Key">As files and jobs call it.</param>
/// <param name="Prepare">Trains it, unless that has been done.</param>
internal sealed record ComparedMethod(string Name, string Key, Func<ModelStore, LocationMethod> Prepare)
{
    /// <summary>The name of its network in the store, if it is trained.</summary>
    public string? Model { get; init; }

    public TrackingMode Mode { get; init; } = TrackingMode.Untracked;

    public static ComparedMethod Multilat { get; } = new("Multilat", "multilat", _ => LocationMethod.Multilat());

    public static ComparedMethod MultilatStar { get; } =
        new("Multilat*", "multilat-ngcc", models => LocationMethod.Multilat(models.Ngcc())) { Model = ModelStore.NgccName };

    public static ComparedMethod DiNn { get; } = Of("DI-NN", "di-nn", Baseline.DiNn);

    public static ComparedMethod Gnn { get; } = Of("GNN", "gnn", Baseline.Gnn);

    public static ComparedMethod GnnMasked { get; } = Of("GNN-M", "gnn-masked", Baseline.Gnn, new Interval(5, 11));

    public static ComparedMethod Wav2Pos { get; } = Of("wav2pos", "wav2pos", Unmasked, useNgcc: true);

    public static ComparedMethod Wav2PosMasked { get; } = Of("wav2pos-M", "wav2pos-masked", recipe => recipe, useNgcc: true);

    public static ComparedMethod Wav2PosMaskedGcc { get; } = Of("wav2pos-M on GCC-PHAT", "wav2pos-masked-gcc", recipe => recipe);

    /// <summary>At a small size one network cannot both remove noise and tell the microphones apart by their sound.</summary>
    public static ComparedMethod Wav2PosRoom { get; } =
        Of("small wav2pos-M for one room", "wav2pos-room", _ => SiteRecipe.PaperRoom, useNgcc: true);

    /// <summary>The paper's six rows, each of which adds to the one before.</summary>
    public static ComparedMethod[] Ablation { get; } =
    [
        Of("wav2pos baseline", "ablation-baseline", recipe => Unmasked(WithoutDelays(recipe, pairwise: false, pooling: false))),
        Of("+ pairwise encoding", "ablation-pairwise", recipe => Unmasked(WithoutDelays(recipe, pairwise: true, pooling: false))),
        Of("+ random masking", "ablation-masking", recipe => WithoutDelays(recipe, pairwise: true, pooling: false)),
        Of("+ max-pooling", "ablation-pooling", recipe => WithoutDelays(recipe, pairwise: true, pooling: true)),
        Wav2PosMaskedGcc with { Name = "+ delay features (GCC-PHAT)" },
        Wav2PosMasked with { Name = "+ delay features (NGCC-PHAT)" },
    ];

    /// <summary>The embedded general model, which has learnt nothing of these rooms or arrays here.</summary>
    public static ComparedMethod Default { get; } = new("our default, untracked", "default", _ => Wav2PosModel.General());

    public static ComparedMethod DefaultTracked { get; } = Default with
    {
        Name = "our default, tracked",
        Key = "default-tracked",
        Mode = TrackingMode.Tracked,
    };

    /// <summary>What a network that has learnt nothing would score.</summary>
    public static ComparedMethod Guess { get; } =
        new("always the mean position", "guess", models => new FixedGuess(models.MeanSource));

    public static ComparedMethod DiNnFor(int microphones) =>
        Of("DI-NN per count", $"di-nn-{microphones}", Baseline.DiNn, microphones);

    private static ComparedMethod Of(string name, string key, Baseline baseline, Interval? microphones = null) =>
        new(name, key, models => models.Baseline(key, baseline, microphones)) { Model = key };

    private static ComparedMethod Of(string name, string key, Func<SiteRecipe, SiteRecipe> vary, bool useNgcc = false) =>
        new(name, key, models => models.Site(key, vary, useNgcc)) { Model = key };

    private static SiteRecipe Unmasked(SiteRecipe recipe) => recipe with { Masking = Masking.Fixed };

    /// <summary>The audio tokens are then all that it hears, so they span the whole frame at every scale.</summary>
    private static SiteRecipe WithoutDelays(SiteRecipe recipe, bool pairwise, bool pooling) => recipe with
    {
        Autoencoder = recipe.Autoencoder with
        {
            PairwiseEncoding = pairwise,
            GlobalFeature = pooling,
            DelayFeatures = false,
            AudioLength = Frame.Length,
        },
    };

    private sealed class FixedGuess(Point3 position) : LocationMethod
    {
        internal override DelayModel? Delays => null;

        internal override IFrameEstimator CreateEstimator(Rig rig, LocatorOptions options) =>
            new Estimator(rig.ToLocal(position));

        private sealed class Estimator(Point3 position) : IFrameEstimator
        {
            public void Estimate(ReadOnlySpan<FrameSpectra> frames, ReadOnlySpan<FrameEstimate> estimates)
            {
                foreach (FrameEstimate estimate in estimates)
                {
                    estimate.Proposals.Add(new Proposal(position, Matrix3.Diagonal(1), Strength: 0));
                }
            }
        }
    }
}
