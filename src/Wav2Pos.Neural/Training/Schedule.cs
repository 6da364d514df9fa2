namespace Wav2Pos.Neural.Training;

/// <summary>How the learning rate falls after the warm-up.</summary>
internal enum RateDecay
{
    /// <summary>Along a cosine, down to 1 %.</summary>
    Cosine,

    /// <summary>At 15 % and 40 % of the steps, as for DI-NN.</summary>
    HalvedTwice,

    /// <summary>After each quarter of the steps, as for GNN.</summary>
    HalvedThrice,
}

/// <summary>How long and how fast to train: AdamW with a linear warm-up, then a falling rate.</summary>
/// <param name="Steps">The number of batches.</param>
/// <param name="LearningRate">The peak rate, reached at the end of the warm-up.</param>
/// <param name="WeightDecay">Applies to matrices and kernels; never to norms, biases or tokens.</param>
/// <param name="WarmUpSteps">The steps over which the rate rises.</param>
/// <param name="MaxGradientNorm">Longer gradients are scaled down to this length. Zero leaves them alone.</param>
/// <param name="Beta2">The share of AdamW's mean squared gradient that each step keeps.</param>
/// <param name="Decay">How the rate falls.</param>
/// <param name="UsesMuon">Whether matrices take the step of <see cref="Muon"/>.</param>
internal sealed record Schedule(
    int Steps,
    double LearningRate = 5e-4,
    double WeightDecay = 0.1,
    int WarmUpSteps = 0,
    double MaxGradientNorm = 1,
    double Beta2 = 0.999,
    RateDecay Decay = RateDecay.Cosine,
    bool UsesMuon = false)
{
    private const double FinalShare = 0.01;

    /// <param name="step">Counts from 0.</param>
    public double LearningRateAt(int step)
    {
        if (step < WarmUpSteps)
        {
            return LearningRate * (step + 1) / WarmUpSteps;
        }

        double done = (double)(step - WarmUpSteps) / Math.Max(1, Steps - 1 - WarmUpSteps);
        return LearningRate * Decay switch
        {
            RateDecay.HalvedTwice => done < 0.15 ? 1 : done < 0.4 ? 0.5 : 0.25,
            RateDecay.HalvedThrice => Math.Pow(0.5, Math.Min(3, Math.Floor(4 * done))),
            _ => double.Lerp(FinalShare, 1, (1 + Math.Cos(Math.PI * done)) / 2),
        };
    }

    public void Check()
    {
        string? fault = this switch
        {
            { Steps: < 1 } => "The number of steps must be at least 1.",
            { LearningRate: not (> 0 and < double.PositiveInfinity) } => "The learning rate must be above 0.",
            { WeightDecay: not (>= 0 and < double.PositiveInfinity) } => "The weight decay must be 0 or more.",
            { WarmUpSteps: < 0 } => "The warm-up must be 0 steps or more.",
            { MaxGradientNorm: not (>= 0 and < double.PositiveInfinity) } => "The largest gradient norm must be 0 or more.",
            { Beta2: not (>= 0 and < 1) } => "AdamW's second beta must be at least 0 and under 1.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }
}
