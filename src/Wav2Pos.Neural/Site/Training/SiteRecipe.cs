using Wav2Pos.Delays;
using Wav2Pos.Delays.Onsets;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.Delays;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>All the choices of a site model's training but its data and its length.</summary>
/// <param name="Autoencoder">Its delay feature length is fitted to the array.</param>
/// <param name="LagsPerBin">See <see cref="SiteConfig"/>. Only softened features are cached.</param>
/// <param name="BatchSize">Examples per step.</param>
/// <param name="Optimiser">Its steps and warm-up follow from the length of the training.</param>
/// <param name="Masking">What is hidden.</param>
/// <param name="Jitter">How the examples vary.</param>
/// <param name="AsInThePaper">
/// Squared errors and weights from N(0, 0.02). Otherwise the loss is the distance, which a few hopeless frames cannot dominate.
/// </param>
internal sealed record SiteRecipe(
    Wav2PosConfig Autoencoder,
    int? LagsPerBin,
    int BatchSize,
    Schedule Optimiser,
    Masking Masking,
    Jitter Jitter,
    bool AsInThePaper)
{
    /// <summary>How many shapes of mask a batch holds.</summary>
    public int MaskShapes { get; init; } = 1;

    /// <summary>Beside the source's distance, the weights of two squared errors and of <see cref="PlaceLoss"/>.</summary>
    public (double Microphones, double Audio, double Places) LossWeights { get; init; } = (0.02, 0.1, 0);

    /// <summary>
    /// Whether the audio tokens come from fixed <see cref="CapsuleFilters"/>. The microphones' loss is then their distance,
    /// since a squared error would keep every doubtful answer between the vacant places.
    /// </summary>
    public bool TellsMicrophonesApart { get; init; }

    /// <summary>Whether it takes <see cref="Wav2PosNetwork.StartSelective"/>, and faint peaks of each pair once.</summary>
    public bool IsSelective => Autoencoder.Norm == MlpNorm.BatchThenLayer;

    public static SiteRecipe Paper { get; } = new(
        PaperProtocol.Published.Autoencoder,
        LagsPerBin: null,
        PaperProtocol.Published.BatchSize,
        PaperProtocol.Published.Optimiser,
        PaperProtocol.Published.Masking,
        PaperProtocol.Published.Jitter,
        AsInThePaper: true);

    /// <summary>
    /// The paper's network at a size for a CPU, with most of its work on the delay features. A fourth output is its confidence.
    /// </summary>
    public static SiteRecipe Compact { get; } = new(
        new Wav2PosConfig(
            Width: 32,
            EncoderDepth: 1,
            DecoderDepth: 1,
            Heads: 2,
            MlpRatio: 2,
            AudioLength: 256,
            CoordinateHidden: 32,
            PairHidden: 256,
            HeadHidden: 256,
            HeadBottleneck: 128,
            SourceOutputs: 4,
            PairPooling: PairPooling.Mean,
            Norm: MlpNorm.Layer,
            StandardiseAudio: false,
            DelayWidth: 256,
            MicrophoneHidden: 32),
        LagsPerBin: 12,
        BatchSize: 64,
        new Schedule(Steps: 1, LearningRate: 3e-3, WeightDecay: 0.02, Beta2: 0.99),
        Masking.Wide,
        new Jitter(MoveMetres: 1),
        AsInThePaper: false);

    /// <summary>
    /// For a CPU and one fixed array, whose pairs get a <see cref="PairTable"/>. That is no longer quite the paper's network.
    /// </summary>
    public static SiteRecipe CompactWithTable { get; } = Compact with
    {
        Autoencoder = Compact.Autoencoder with
        {
            Width = 16,
            Heads = 1,
            PairHidden = 16,
            DelayWidth = 16,
            MicrophoneHidden = 16,
            TableWidth = 512,
        },
        LagsPerBin = 14,
        BatchSize = 128,
    };

    /// <summary>
    /// The paper's layers and masking on NGCC-PHAT, for a CPU. Such scores are faint, so it takes a wide φ to gather them and a
    /// wide head to choose among the places that they suggest. The batch norms need batches of mixed masks.
    /// </summary>
    public static SiteRecipe PaperCpu { get; } = Compact with
    {
        Autoencoder = Compact.Autoencoder with
        {
            AudioLength = 128,
            MlpRatio = 4,
            CoordinateHidden = 128,
            PairHidden = 1536,
            DelayWidth = 384,
            HeadHidden = 1024,
            HeadBottleneck = 192,
            MicrophoneHidden = 64,
            Norm = MlpNorm.BatchThenLayer,
        },
        BatchSize = 256,
        Optimiser = Compact.Optimiser with { LearningRate = 8e-3, WeightDecay = 0.02, UsesMuon = true },
        Masking = PaperProtocol.Published.Masking,
        MaskShapes = 16,
        Jitter = Compact.Jitter with { SnrDb = new Interval(-12, 30) },
        LossWeights = (0.05, 0.5, 0.5),
    };

    /// <summary>
    /// The same for one room whose microphones each have a sound of their own. Its audio tokens serve the microphone head in
    /// place of denoising, so it adds no noise, which would drown the differences.
    /// </summary>
    public static SiteRecipe PaperRoom { get; } = PaperCpu with
    {
        Autoencoder = PaperCpu.Autoencoder with
        {
            Width = 48,
            Heads = 3,
            AudioLength = 768,
            PairHidden = 768,
            DelayWidth = 256,
            HeadHidden = 512,
            HeadBottleneck = 128,
        },
        Jitter = Compact.Jitter with { ShiftSeconds = 0.04 },
        LossWeights = (2, 0, 0.5),
        TellsMicrophonesApart = true,
    };

    /// <summary>The recipe that made a network of this shape.</summary>
    public static SiteRecipe Of(Wav2PosConfig autoencoder) => autoencoder switch
    {
        { SourceOutputs: 3 } => Paper,
        { Norm: MlpNorm.BatchThenLayer } when autoencoder.Width == PaperRoom.Autoencoder.Width => PaperRoom,
        { Norm: MlpNorm.BatchThenLayer } => PaperCpu,
        { TablePlaces: > 0 } => CompactWithTable,
        _ => Compact,
    };

    public Schedule ScheduleFor(int steps) => Optimiser with { Steps = steps, WarmUpSteps = steps / 25 };

    /// <summary>An untrained model, with its own copy of the delay model's network. Seed libtorch first.</summary>
    /// <param name="delays">The source of the delay features.</param>
    /// <param name="examples">They set the scale of positions and the longest delay.</param>
    /// <param name="array">The array that the examples are aligned to, if they share one.</param>
    public SiteModel Create(DelayModel delays, IReadOnlyList<Example> examples, SiteArray? array)
    {
        NgccPhat? ngcc = Autoencoder.DelayFeatures ? (delays as NgccModel)?.Network : null;
        OnsetModel? onset = Autoencoder.DelayFeatures ? delays as OnsetModel : null;
        int maxDelay = Examples.MaxDelay(examples), lags = LagsPerBin ?? 1, half = (maxDelay + lags - 1) / lags;
        if (half * lags > SiteConfig.LongestDelay)
        {
            throw new InputException(
                "A site model takes an array of up to 20 m across. Check --units, or use the general model.");
        }

        if (TellsMicrophonesApart && array is null)
        {
            throw new InputException("The paper-room preset learns one array, and these scenes have several. Give its --mics.");
        }

        Wav2PosConfig fitted = Autoencoder with
        {
            DelayFeatureLength = (2 * half) + 1,
            TablePlaces = Autoencoder.TableWidth > 0 ? 1 + array!.Positions.Length : 0,
        };
        var config = new SiteConfig(
            fitted, ngcc?.Config, onset?.Architecture, LagsPerBin, FaintPeaks: IsSelective, PairsOnce: IsSelective);
        var network = new SiteNetwork(config, AsInThePaper);
        if (IsSelective)
        {
            network.Autoencoder.StartSelective();
        }

        if (TellsMicrophonesApart)
        {
            using var filters = CapsuleFilters.For(examples, array!, fitted.Width, fitted.AudioLength);
            network.Autoencoder.AudioFilters.requires_grad = false;
            network.Autoencoder.AudioFilters.copy_(filters);
        }

        network.Ngcc?.load_state_dict(ngcc!.state_dict());
        onset?.Weights.ToFile().CopyTo(network.Onset!);
        return new SiteModel(network, Spread([.. examples.Select(example => example.Source)]), new SiteNotes().With(array));
    }

    /// <summary>The sources' mean and deviation. The floor serves those that keep to one height.</summary>
    public static Normalisation Spread(Point3[] sources)
    {
        Point3 mean = sources.Aggregate((a, b) => a + b) / sources.Length;
        double Deviation(int axis) => Math.Max(0.2, Math.Sqrt(sources.Average(at => Math.Pow(at[axis] - mean[axis], 2))));
        return new Normalisation(mean, new Point3(Deviation(0), Deviation(1), Deviation(2)));
    }
}
