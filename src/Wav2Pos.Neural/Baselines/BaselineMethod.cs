using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Methods;
using Wav2Pos.Models;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Neural.Site;
using Wav2Pos.Search;

namespace Wav2Pos.Neural.Baselines;

/// <summary>
/// DI-NN or GNN as a method. Like a site model it regresses each frame's coordinates, and knows only its own site.
/// </summary>
internal sealed class BaselineMethod : LocationMethod
{
    private readonly ModelFile file;
    private readonly SiteNotes notes;
    private readonly Lazy<BaselineModel> model;

    /// <summary>DI-NN's number of microphones. Null for GNN.</summary>
    private readonly int? fixedCount;

    public BaselineMethod(ModelFile file, DelayModel? delays)
    {
        (this.file, notes) = delays is null ? (file, SiteNotes.From(file))
            : throw new InputException($"{file.Name} is a baseline, which takes no delay scores. Leave out --delays.");
        model = new(() => new BaselineModel(BaselineNetwork.From(file), file.Normalisation, notes));
        fixedCount = file.Kind == DualInputNetwork.Kind
            ? file.ReadArchitecture(BaselineJson.Default.DualInputConfig).Microphones
            : null;
    }

    internal override DelayModel? Delays => null;

    internal override Rig CreateRig(MicrophoneArray microphones, LocatorOptions options, bool hasSourceAudio = false)
    {
        var rig = new Rig(microphones, options, hasSourceAudio);
        var setup = new SiteSetup(rig, file);
        if (options.Sources != 1)
        {
            throw new InputException($"{file.Name} is a baseline, which finds one source. Leave out --sources or --model.");
        }

        if (fixedCount is int count && count != rig.Positions.Length)
        {
            string mismatch = $"{file.Name} is a DI-NN for {count} microphones, "
                + $"and {microphones.Origin} has {rig.Positions.Length} with a position.";
            if (count != rig.Positions.Length + setup.Vacant.Length)
            {
                throw new InputException($"{mismatch} Give {count}, or train one with --subsets {rig.Positions.Length}.");
            }

            options.Warn?.Invoke($"{mismatch} The others are taken as silent, which it has not learnt.");
        }

        foreach (string warning in setup.Warnings())
        {
            options.Warn?.Invoke(warning);
        }

        return rig;
    }

    internal override IFrameEstimator CreateEstimator(Rig rig, LocatorOptions options) =>
        new Estimator(rig, new SiteSetup(rig, file), model.Value, fixedCount ?? rig.Positions.Length);

    private sealed class Estimator(Rig rig, SiteSetup setup, BaselineModel model, int count) : IFrameEstimator
    {
        /// <summary>In the user's order. Rows past the rig's microphones are the vacant places of the model's array.</summary>
        private readonly int[] rows =
            [.. Enumerable.Range(1, count).OrderBy(row => row <= rig.Positions.Length ? rig.Channels[row - 1] : int.MaxValue)];

        public void Estimate(ReadOnlySpan<FrameSpectra> frames, ReadOnlySpan<FrameEstimate> estimates)
        {
            TorchRuntime.UseThreads(1);
            (FrameSpectra Spectra, FrameEstimate Estimate)[] heard =
                [.. frames.ToArray().Zip(estimates.ToArray()).Where(item => item.First.HasSharedSound)];
            Example ExampleOf(Frame frame) => new(setup.ClipOf(frame.Samples), rig.WindowLength / 2, default);
            Point3[] sources = model.Predict([.. heard.Select(item => (ExampleOf(item.Spectra.Frame), rows))]);
            foreach (((_, FrameEstimate estimate), Point3 source) in heard.Zip(sources))
            {
                estimate.Proposals.Add(setup.ProposalOf(source, model.Notes.HitRate ?? 0.5));
            }
        }
    }
}
