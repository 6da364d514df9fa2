using System.Numerics.Tensors;
using Wav2Pos.Files;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.Models.PyTorch;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using static System.FormattableString;

namespace Wav2Pos.Neural.Models;

/// <summary>What the authors' wav2pos checkpoints do not store. NGCC-PHAT needs none of it.</summary>
public sealed record ImportOptions
{
    /// <summary>The mean of the training sources' positions, in metres.</summary>
    public Point3? PositionMean { get; init; }

    /// <summary>Their standard deviation per axis, in metres.</summary>
    public Point3? PositionDeviation { get; init; }

    /// <summary>The number of attention heads, which no tensor's shape shows. The paper has 4.</summary>
    public int Heads { get; init; } = 4;
}

/// <summary>Turns PyTorch checkpoints from the paper's authors' code into model files, and runs no code from them.</summary>
public static class ModelImporter
{
    /// <summary>
    /// Imports NGCC-PHAT, or wav2pos with the NGCC-PHAT in it. The architecture follows from the tensors' shapes.
    /// </summary>
    /// <param name="checkpointPath">A state dict from torch.save.</param>
    /// <param name="modelPath">The model file to write.</param>
    /// <param name="options">Needed for wav2pos.</param>
    /// <returns>What was imported, in a few words.</returns>
    /// <exception cref="InputException">The checkpoint is damaged or holds something else, or an option does not fit.</exception>
    public static string Import(string checkpointPath, string modelPath, ImportOptions? options = null)
    {
        OutputGuard.Check([modelPath], [checkpointPath]);
        using FileStream stream = ModelFile.Open(checkpointPath);
        (ModelFile model, string description) = Convert(stream, checkpointPath, options ?? new ImportOptions());
        model.Save(modelPath);
        return description;
    }

    internal static (ModelFile Model, string Description) Convert(Stream checkpoint, string name, ImportOptions options)
    {
        try
        {
            Dictionary<string, StoredTensor> theirs = StateDict.Read(checkpoint);
            if (theirs.Values.Any(tensor => tensor is { Type: StoredTensor.Float32, Bytes.IsEmpty: false }
                && !TensorPrimitives.IsFiniteAll(tensor.Floats)))
            {
                throw new InvalidDataException("some of its weights are not finite numbers");
            }

            return AuthorsLayout.IsWav2Pos(theirs) ? ConvertWav2Pos(theirs, name, options) : ConvertNgcc(theirs, name, options);
        }
        catch (InvalidDataException cause)
        {
            throw new InputException(
                $"{name} cannot be imported: {cause.Message.TrimEnd('.')}. Give a file that the authors' wav2pos or NGCC-PHAT "
                + "code wrote with torch.save(model.state_dict(), path).",
                cause);
        }
    }

    private static (ModelFile, string) ConvertNgcc(Dictionary<string, StoredTensor> theirs, string name, ImportOptions options)
    {
        (NgccPhatConfig config, Dictionary<string, StoredTensor> tensors) = AuthorsLayout.NgccPhat(theirs);
        if (options != new ImportOptions())
        {
            throw new InputException(
                $"{name} is NGCC-PHAT, which has no positions or heads. Leave out --mean, --deviation and --heads.");
        }

        using NgccPhat network = Build(config, tensors, () => new NgccPhat(config));
        return (network.ToFile() with { Command = $"wav2pos import {Path.GetFileName(name)}" }, Describe(config));
    }

    private static (ModelFile, string) ConvertWav2Pos(Dictionary<string, StoredTensor> theirs, string name, ImportOptions options)
    {
        (SiteConfig config, Dictionary<string, StoredTensor> tensors) = AuthorsLayout.Wav2Pos(theirs, options.Heads);
        Wav2PosConfig shape = config.Autoencoder;
        if (options is not { PositionMean: { } mean, PositionDeviation: { } deviation }
            || !new Normalisation(mean, deviation).IsValid)
        {
            throw new InputException(
                $"{name} does not say how positions were scaled. Give the mean and the deviation, above 0, of the training "
                + "sources' positions in metres, as in --mean 3.5,4,1.2 --deviation 1.1,1.3,0.3.");
        }

        if (options.Heads < 1 || shape.Width % options.Heads != 0)
        {
            throw new InputException($"{name} has a width of {shape.Width}. Give --heads a number that divides it.");
        }

        using SiteNetwork network = Build(config, tensors, () => new SiteNetwork(config));
        string Axes(Point3 point) => Invariant($"{point.X},{point.Y},{point.Z}");
        ModelFile model = network.ToFile() with
        {
            Normalisation = new Normalisation(mean, deviation),
            Command = $"wav2pos import {Path.GetFileName(name)} "
                + $"--mean {Axes(mean)} --deviation {Axes(deviation)} --heads {options.Heads}",
        };
        return (model, $"wav2pos of width {shape.Width} with {shape.EncoderDepth} + {shape.DecoderDepth} blocks, "
            + $"delays up to {shape.DelayFeatureLength / 2} samples from {Describe(config.Ngcc)}");
    }

    private static string Describe(NgccPhatConfig? ngcc) =>
        ngcc is null ? "GCC-PHAT" : $"NGCC-PHAT with {ngcc.Channels} channels";

    /// <summary>Fills a real network, so that what is written is sure to load.</summary>
    private static T Build<T>(IArchitecture config, Dictionary<string, StoredTensor> tensors, Func<T> create)
        where T : Network
    {
        if (ModelFile.FindFault(config, tensors) is { } fault)
        {
            throw new InvalidDataException(fault);
        }

        T network = create();
        Weights.Copy(tensors, network.state_dict());
        return network;
    }
}
