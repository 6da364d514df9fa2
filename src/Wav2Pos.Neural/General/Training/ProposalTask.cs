using System.Numerics.Tensors;
using Wav2Pos.General;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Simulation;
using static TorchSharp.torch;
using static Wav2Pos.Neural.Runtime.KeptScalars;
using Tensor = TorchSharp.torch.Tensor;

namespace Wav2Pos.Neural.General.Training;

/// <param name="Group">Gives the rows and pairs.</param>
/// <param name="Features">[proposal, feature].</param>
/// <param name="Labels">[proposal, 13]: 1 if right, then the offset, then the precision by rows.</param>
/// <param name="Turn">[3, 3]: about the vertical, perhaps with a mirror.</param>
internal sealed record ProposalBatch(ProposalGroup Group, Tensor Features, Tensor Labels, Tensor Turn);

/// <summary>Teaches wav2pos whether a proposal is right, and if so where the source is from it and how surely.</summary>
internal sealed class ProposalTask(GeneralNetwork network)
{
    private const double PositionWeight = 0.15;

    /// <summary>Draws a group in proportion to its size, and examples from it.</summary>
    public static ProposalBatch MakeBatch(ProposalGroup[] groups, int size, Random random)
    {
        int ticket = random.Next(groups.Sum(group => group.Examples.Count));
        ProposalGroup group = groups.First(group => (ticket -= group.Examples.Count) < 0);
        int length = group.Examples[0].Features.Length;
        Tensor features = empty(size, length);
        List<float> labels = [];
        for (int place = 0; place < size; place++)
        {
            ProposalExample example = group.Examples[random.Next(group.Examples.Count)];
            TensorPrimitives.ConvertToSingle(example.Features, features.Floats()[(place * length)..]);
            labels.Add(example.IsRight ? 1 : 0);
            Matrix3 precision = example.Precision;
            foreach (Point3 row in (ReadOnlySpan<Point3>)[example.Offset, precision.X, precision.Y, precision.Z])
            {
                labels.AddRange((float)row.X, (float)row.Y, (float)row.Z);
            }
        }

        (float sin, float cos) = MathF.SinCos((float)random.Uniform(0, Math.Tau));
        float mirror = random.Chance(0.5) ? -1 : 1;
        float[] turn = [cos, sin, 0, -sin * mirror, cos * mirror, 0, 0, 0, 1];
        return new ProposalBatch(group, features, tensor(labels.ToArray()).view(size, -1), tensor(turn).view(3, 3));
    }

    public Tensor Loss(ProposalBatch batch, Device device)
    {
        (Tensor odds, Tensor position) = Losses(batch, device);
        return odds.Plus(position.Times(PositionWeight));
    }

    public (string, double)[] Measure(ProposalBatch batch, Device device)
    {
        (Tensor odds, Tensor position) = Losses(batch, device);
        return [("odds_loss", odds.item<float>()), ("position_loss", position.item<float>())];
    }

    /// <summary>Negative log-likelihoods per proposal: of being right, and of the offset under a Laplace distribution.</summary>
    private (Tensor Odds, Tensor Position) Losses(ProposalBatch batch, Device device)
    {
        Tensor turn = batch.Turn.to(device), labels = batch.Labels.to(device), isRight = labels.select(1, 0);
        Tensor outputs = network.Judge(batch.Features.to(device), batch.Group.Rows, batch.Group.Pairs, turn);
        Tensor offset = outputs.narrow(1, 0, 3).matmul(turn.t()).Times(SourceHead.OffsetMetres);
        Tensor error = offset - labels.narrow(1, 1, 3); // [proposal, 3]
        Tensor precision = labels.narrow(1, 4, 9).reshape(-1, 3, 3);
        Tensor distance = (precision * error.unsqueeze(1) * error.unsqueeze(2)).sum([1, 2]).relu().Plus(0.01).sqrt();

        // With the factor 2, the spread is the standard deviation along each of the three axes.
        Tensor logSpread = outputs.select(1, SourceHead.LogSpread).clamp(Kept(-3), Kept(4));
        return (
            nn.functional.binary_cross_entropy_with_logits(outputs.select(1, SourceHead.LogOdds), isRight),
            (isRight * (distance.Times(2) * (-logSpread).exp()).Plus(logSpread.Times(3))).mean());
    }
}
