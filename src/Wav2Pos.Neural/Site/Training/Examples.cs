using Wav2Pos.Audio;
using Wav2Pos.Evaluation;
using Wav2Pos.Frames;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>Finds the examples in recordings: every frame in which one source sounds at a known place.</summary>
internal static class Examples
{
    /// <summary>From a simulated scene, which has clean audio if its settings asked to keep it.</summary>
    public static Example[] Of(Scene scene, int hop = Frame.Length) => Of(
        LabelledTake.FromScene("scene", scene),
        [scene.SourceAudio, .. scene.Audio],
        scene.CleanAudio is null ? null : [null, .. scene.CleanAudio],
        hop);

    /// <summary>From a recorded take, which is read into memory.</summary>
    public static Example[] Of(LabelledTake take, int hop = Frame.Length)
    {
        using Recording audio = take.OpenAudio();
        using Recording? emitted = take.OpenSourceAudio();
        return Of(take, [emitted?.ReadToEnd()[0], .. audio.ReadToEnd()], clean: null, hop);
    }

    /// <summary>The array that all examples come from, if there is one: that of the example with the most microphones.</summary>
    public static SiteArray? CommonArray(IReadOnlyList<Example> examples)
    {
        var array = new SiteArray(examples.MaxBy(example => example.Clip.Microphones.Length)!.Clip.Microphones);
        return examples.Select(example => example.Clip).Distinct()
            .All(clip => array.Match(clip.Microphones) is not null) ? array : null;
    }

    /// <summary>Moves examples of an array to its coordinates, since each scene may have an origin of its own.</summary>
    public static Example[] Align(IEnumerable<Example> examples, SiteArray? array) => array is null ? [.. examples] :
    [
        .. from ofClip in examples.GroupBy(example => example.Clip)
           let match = array.Match(ofClip.Key.Microphones) ?? throw new InputException(
               "The scenes are not all of one array. Train a model for each.")
           let clip = ofClip.Key with { Microphones = [.. match.Places.Select(place => array.Positions[place])] }
           from example in ofClip
           select example with { Clip = clip, Source = example.Source - match.Shift },
    ];

    /// <summary>The longest delay in samples between two microphones of any example.</summary>
    public static int MaxDelay(IEnumerable<Example> examples)
    {
        double metres = examples.Select(example => example.Clip.Microphones).Distinct()
            .Max(all => all.Max(one => all.Max(one.DistanceTo)));
        return (int)Math.Ceiling(1.02 * metres * Acoustics.SampleRate / Acoustics.DefaultSpeedOfSound) + 4;
    }

    private static Example[] Of(LabelledTake take, float[]?[] rows, float[]?[]? clean, int hop)
    {
        if (take.Truth.Any(point => point.Source != take.Truth[0].Source))
        {
            throw new InputException(
                $"{take.Name} has several sources, and a site model learns from one at a time. Leave it out.");
        }

        int[] measured =
            [.. Enumerable.Range(0, take.Microphones.Count).Where(channel => take.Microphones[channel].Position is not null)];
        float[]?[] Measured(float[]?[] all) => [all[0] is [] ? null : all[0], .. measured.Select(channel => all[channel + 1])];
        var clip = new Clip(Measured(rows), [.. measured.Select(channel => take.Microphones[channel].Position!.Value)])
        {
            Clean = clean is null ? null : Measured(clean),
        };

        // A frame's length at each end leaves room for its context and for shifts.
        List<Example> examples = [];
        for (int centre = Frame.Length; centre + Frame.Length <= rows[1]!.Length && measured.Length > 1; centre += hop)
        {
            if (take.TruthAt((double)centre / Acoustics.SampleRate) is { Active: true } truth)
            {
                examples.Add(new Example(clip, centre, truth.Position));
            }
        }

        return [.. examples];
    }
}
