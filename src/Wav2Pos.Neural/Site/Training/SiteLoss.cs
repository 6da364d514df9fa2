using Wav2Pos.Geometry;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Search;
using static TorchSharp.torch;
using static Wav2Pos.Neural.Runtime.KeptScalars;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>What a site model gets wrong on one batch: the paper's loss, or the terms that the other recipes use.</summary>
internal sealed class SiteLoss
{
    /// <summary>Under this a distance turns into a square, which lets the steps shrink near the answer.</summary>
    private const double SoftMetres = 0.03;

    private const double ConfidenceWeight = 0.05;

    private readonly Wav2PosInput truth;
    private readonly Wav2PosOutput output;
    private readonly Wav2PosLoss squares;

    /// <summary>[3]: the metres in one normalised unit.</summary>
    private readonly Tensor deviations;

    public SiteLoss(SiteModel model, SiteBatch batch)
    {
        output = model.Network.Forward(batch.Input);
        truth = batch.Input with { Audio = batch.CleanAudio };
        squares = Wav2PosLoss.Of(output, truth, model.Config.Autoencoder);
        Point3 scale = model.Normalisation.Deviation;
        deviations = tensor([(float)scale.X, (float)scale.Y, (float)scale.Z], device: output.Source.device);
    }

    public Tensor Total(SiteRecipe recipe)
    {
        if (recipe.AsInThePaper)
        {
            return squares.Total();
        }

        (double microphones, double audio, double places) = recipe.LossWeights;
        Tensor sources = truth.Positions.select(1, 0);
        Tensor squared = SquareMetres(output.Source.narrow(1, 0, 3) - sources);
        Wav2PosLoss others = recipe.TellsMicrophonesApart ? squares with { Microphones = MicrophoneDistance() } : squares;
        Tensor loss = MeanDistance(squared).Plus(others.Total(source: 0, microphones, audio));
        loss = loss.Plus(ConfidenceLoss(squared).Times(ConfidenceWeight));
        return places > 0 ? loss.Plus(PlaceLoss.Of(output.SourceHidden!, sources, deviations).Times(places)) : loss;
    }

    private static Tensor MeanDistance(Tensor squared) =>
        squared.numel() == 0 ? squared.sum() : squared.Plus(SoftMetres * SoftMetres).sqrt().mean();

    /// <summary>Normalised errors [K, 3] → [K].</summary>
    private Tensor SquareMetres(Tensor errors) => (errors * deviations).Squared().sum(1);

    /// <summary>Of the microphones whose position is masked.</summary>
    private Tensor MicrophoneDistance()
    {
        Tensor errors = output.Positions() - truth.Positions;
        return MeanDistance(SquareMetres(RowMask.Of(truth).Positions.Select(errors, wanted: false, firstRow: 1)));
    }

    /// <summary>The cross-entropy of the fourth output, which says whether the source is right within 30 cm.</summary>
    private Tensor ConfidenceLoss(Tensor squared)
    {
        Tensor hits = squared.lt(Kept(Odds.HitMetres * Odds.HitMetres)).to_type(ScalarType.Float32);
        return nn.functional.binary_cross_entropy_with_logits(output.Source.select(1, 3), hits);
    }
}
