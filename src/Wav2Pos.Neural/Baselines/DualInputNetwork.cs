using TorchSharp.Modules;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;
using BatchNorm = Wav2Pos.Neural.Networks.BatchNorm;

namespace Wav2Pos.Neural.Baselines;

/// <summary>The shape of a <see cref="DualInputNetwork"/>.</summary>
/// <param name="Microphones">M, which is fixed.</param>
/// <param name="Channels">Of the first of four blocks. Each further block has twice as many.</param>
internal sealed record DualInputConfig(int Microphones, int Channels = 64) : IArchitecture
{
    public string? FindFault() => this is { Microphones: >= 1 and <= MicrophoneArray.MaxCount, Channels: >= 1 and <= 256 }
        ? null
        : $"DI-NN takes 1 to {MicrophoneArray.MaxCount} microphones and 1 to 256 channels";

    public double CountLargeWeights() => 800.0 * Channels * Channels;
}

/// <summary>
/// DI-NN: a convolutional recurrent network on the microphones' spectrograms, joined at its end by their coordinates.
/// </summary>
internal sealed class DualInputNetwork : BaselineNetwork
{
    public const string Kind = "di-nn";
    private const int FftLength = 1024, Hop = 256;

    private readonly DualInputConfig config;
    private readonly Sequential convolutions;
    private readonly GRU recurrence;
    private readonly Sequential coordinates;
    private readonly Sequential head;

    public DualInputNetwork(DualInputConfig config)
        : base(nameof(DualInputNetwork))
    {
        this.config = config;
        int[] widths = [config.Microphones, config.Channels, 2 * config.Channels, 4 * config.Channels, 8 * config.Channels];
        int features = widths[^1], axes = 3 * config.Microphones;
        convolutions = nn.Sequential(
            widths.Zip(widths.Skip(1), Block).Prepend<nn.Module<Tensor, Tensor>>(new BatchNorm(config.Microphones)));
        recurrence = nn.GRU(features, features / 2, batchFirst: true, bidirectional: true);
        coordinates = nn.Sequential(new BatchNorm(axes), Mlp(axes, 2 * axes, axes));
        head = Mlp(features + axes, features + axes, 3);
        RegisterComponents();
    }

    public override ModelFile ToFile() => ModelFile.Of(Kind, config, BaselineJson.Default.DualInputConfig, this);

    public override Tensor Forward(Tensor audio, Tensor positions)
    {
        using var scope = NewDisposeScope();
        Tensor rectangle = ones(FftLength, device: audio.device);
        Tensor bins = stft(audio.flatten(0, 1), FftLength, Hop, window: rectangle, normalized: true, return_complex: true)
            .narrow(1, 1, FftLength / 2); // [B M, F, T], without DC

        // [B, M, T, 2F]
        Tensor image = cat([bins.real, bins.imag], 1).transpose(1, 2).unflatten(0, audio.size(0), audio.size(1)).contiguous();
        Tensor steps = Convolve(image).mean([3]).transpose(1, 2); // [B, T', C]
        Tensor heard = recurrence.forward(steps).Item1.mean([1]);
        return head.forward(cat([heard, coordinates.forward(positions.flatten(1))], 1)).MoveToOuterDisposeScope();
    }

    private Tensor Convolve(Tensor image)
    {
        foreach (var layer in convolutions.modules().Where(module => module is not Sequential).Cast<nn.Module<Tensor, Tensor>>())
        {
            image = layer is Conv2d convolution ? convolution.Convolve(image) : layer.forward(image);
        }

        return image;
    }

    private static Sequential Block(int inputs, int outputs) => nn.Sequential(
        nn.Conv2d(inputs, outputs, 2, padding: 1, bias: false),
        new BatchNorm(outputs),
        nn.ReLU(),
        nn.Conv2d(outputs, outputs, 2, padding: 1, bias: false),
        new BatchNorm(outputs),
        nn.ReLU(),
        nn.AvgPool2d(2));
}
