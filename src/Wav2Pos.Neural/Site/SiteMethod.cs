using Wav2Pos.Calibration;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Methods;
using Wav2Pos.Models;
using Wav2Pos.Neural.Delays;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Search;

namespace Wav2Pos.Neural.Site;

/// <summary>The paper's way: a network that knows one site gives each frame's coordinates, with no search.</summary>
/// <param name="file">What the model says of itself, which takes no libtorch to read.</param>
/// <param name="model">Built when audio first arrives.</param>
/// <param name="delays">In place of the model's own.</param>
/// <param name="tally">Told what every frame says of the unmeasured microphones.</param>
internal sealed class SiteMethod(ModelFile file, Lazy<SiteModel> model, DelayModel? delays, MicrophoneTally? tally = null)
    : LocationMethod, IMicrophonePlacer
{
    internal override DelayModel? Delays => null;

    public bool KeepsMicrophonesUnmeasured => KnowsMasks;

    private bool KnowsMasks => SiteNotes.From(file).KnowsMasks != false;

    public static SiteMethod From(ModelFile file, DelayModel? delays = null)
    {
        SiteConfig config = file.ReadArchitecture(NetworkJson.Default.SiteConfig);
        return delays is null || config is { LagsPerBin: not null, Autoencoder.DelayFeatures: true }
            ? new SiteMethod(file, new(() => SiteModel.From(file)), delays)
            : throw new InputException(
                $"{file.Name} can read only the delay features that it was trained on. Leave out --delays.");
    }

    internal override Rig CreateRig(MicrophoneArray microphones, LocatorOptions options, bool hasSourceAudio = false)
    {
        var rig = new Rig(microphones, options, hasSourceAudio, hearsUnmeasured: KnowsMasks);
        if (options.Sources != 1)
        {
            throw new InputException($"{file.Name} is a site model, which finds one source. Leave out --sources or --model.");
        }

        foreach (string warning in new SiteSetup(rig, file).Warnings())
        {
            options.Warn?.Invoke(warning);
        }

        return rig;
    }

    internal override IFrameEstimator CreateEstimator(Rig rig, LocatorOptions options) =>
        new Estimator(rig, new SiteSetup(rig, file), model.Value, delays, tally);

    public Placement?[]? PlaceMicrophones(PlacementJob job)
    {
        if (!KnowsMasks)
        {
            return null;
        }

        LocatorOptions options = job.Options with { Mode = TrackingMode.Untracked, Warn = null };
        Rig rig = CreateRig(job.Microphones, options, job.SourceAudio is not null);
        var setup = new SiteSetup(rig, file);
        var all = new MicrophoneTally(setup, rig.SamplesPerMetre);
        _ = new Locator(job.Microphones, new SiteMethod(file, model, delays, all), options)
            .Locate(job.Audio, job.SourceAudio, job.Progress, job.Cancellation).Count();
        var placements = new Placement?[job.Microphones.Count];
        foreach ((int row, Placement found) in all.Place())
        {
            placements[rig.Channels[setup.Channels[row - 1]]] = found;
        }

        foreach ((Microphone microphone, Placement? found) in job.Microphones.Zip(placements))
        {
            if (microphone.Position is null && found is null)
            {
                job.Options.Warn?.Invoke(
                    $"{file.Name} cannot tell where {microphone.Name} is. Leave out --model to search for it.");
            }
        }

        return placements;
    }

    private sealed class Estimator(Rig rig, SiteSetup setup, SiteModel model, DelayModel? delays, MicrophoneTally? tally)
        : IFrameEstimator
    {
        private readonly PeakFinder? finder = (delays ?? model.SoftenedDelays) is { } scores ? model.FinderOn(scores) : null;

        public void Estimate(ReadOnlySpan<FrameSpectra> frames, ReadOnlySpan<FrameEstimate> estimates)
        {
            TorchRuntime.UseThreads(1);

            // Only a model with a confidence of its own can tell noise from a source, and even it takes the start of the
            // recording for an onset that reaches all microphones at once.
            bool judgesNoise = model.Config.Autoencoder.SourceOutputs > 3;
            (int Place, Example Example, Mask Mask)[] heard =
            [
                .. from entry in frames.ToArray().Index()
                   let frame = entry.Item
                   let mask = setup.MaskOf(channel => frame.Levels[channel] > 0)
                   where mask.Complete.Length > 1 && (frame.HasSharedSound || (judgesNoise && frame.Frame.Index > 0))
                   select (entry.Index, ExampleOf(frame.Frame), mask),
            ];
            Prediction[] predictions = model.Predict([.. heard.Select(item => (item.Example, item.Mask))]);
            foreach (((int place, Example example, Mask mask), Prediction prediction) in heard.Zip(predictions))
            {
                estimates[place].Proposals.Add(setup.ProposalOf(prediction.Source, prediction.Confidence));
                if (estimates[place].IsSounding(frames[place].HasSharedSound))
                {
                    tally?.Add(example, mask, prediction);
                }
            }
        }

        private Example ExampleOf(Frame frame)
        {
            // NGCC-PHAT must not hear the end of the audio: see NgccModel.
            bool usesNgcc = delays is null ? model.Config.Ngcc is not null : delays is NgccModel;
            int centre = usesNgcc ? frame.StartOfRecorded(Frame.Length) + (Frame.Length / 2) : rig.WindowLength / 2;
            var example = new Example(setup.ClipOf(frame.Samples), centre, Source: default);
            return finder?.Attach(example) ?? example;
        }
    }
}
