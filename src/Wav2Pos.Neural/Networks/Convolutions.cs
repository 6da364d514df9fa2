using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>
/// Every convolution goes through here. On some processors libtorch 2.10 reads uninitialised memory where channels end in a
/// part of a vector, and fails when that memory holds a NaN. The input's gradient does so for the output channels, and the
/// convolution itself for input channels past the first vector. So both are filled up with zeros. The weights keep their shapes.
/// </summary>
internal static class Convolutions
{
    private const int ChannelsPerVector = 16;

    private delegate Tensor Operation(Tensor input, Tensor filters, Tensor? bias);

    /// <summary>[K, inputs, L] → [K, outputs, L], with filters [outputs, inputs, odd taps].</summary>
    public static Tensor Along(Tensor input, Tensor filters, Tensor? bias = null, bool circular = false)
    {
        long margin = filters.size(2) / 2;
        Tensor padded = circular ? nn.functional.pad(input, [margin, margin], PaddingModes.Circular) : input;
        return InWholeVectors(padded, filters, bias, (x, w, b) => nn.functional.conv1d(x, w, b, padding: circular ? 0 : margin));
    }

    /// <summary>The same around a circle, with the last tap on the present step and the others so many steps apart.</summary>
    public static Tensor Back(Tensor input, Tensor filters, Tensor? bias, int spacing)
    {
        long reach = (filters.size(2) - 1) * spacing;
        Tensor padded = cat([input.narrow(2, input.size(2) - reach, reach), input], 2);
        return InWholeVectors(padded, filters, bias, (x, w, b) => nn.functional.conv1d(x, w, b, dilation: spacing));
    }

    /// <summary>[K, inputs, H, W] → [K, outputs, H', W'], with the layer's padding and dilation.</summary>
    public static Tensor Convolve(this Conv2d layer, Tensor input) => InWholeVectors(
        input, layer.weight, layer.bias, (x, w, b) => nn.functional.conv2d(x, w, b, layer.stride, layer.padding, layer.dilation));

    private static Tensor InWholeVectors(Tensor input, Tensor filters, Tensor? bias, Operation convolve)
    {
        if (input.device_type != DeviceType.CPU)
        {
            return convolve(input, filters, bias);
        }

        // For a small batch of one, libtorch asks NNPACK, which prints a warning on processors that it does not know.
        if (input.size(0) == 1)
        {
            return InWholeVectors(cat([input, input]), filters, bias, convolve).narrow(0, 0, 1).clone();
        }

        if (input.size(1) > ChannelsPerVector)
        {
            (input, filters) = (Filled(input, axis: 1), Filled(filters, axis: 1));
        }

        long outputs = filters.size(0);
        return input.requires_grad && outputs % ChannelsPerVector != 0
            ? convolve(input, Filled(filters, axis: 0), bias is null ? null : Filled(bias, axis: 0)).narrow(1, 0, outputs).clone()
            : convolve(input, filters, bias);
    }

    private static Tensor Filled(Tensor values, int axis)
    {
        long[] spare = values.shape;
        spare[axis] = (ChannelsPerVector - (spare[axis] % ChannelsPerVector)) % ChannelsPerVector;
        return spare[axis] == 0 ? values : cat([values, zeros(spare, values.dtype)], axis);
    }
}
