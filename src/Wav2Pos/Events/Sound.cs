namespace Wav2Pos.Events;

/// <summary>A sound of one block that has been located.</summary>
/// <param name="Template">How its anchor heard it.</param>
/// <param name="Fix">Its arrivals and its place.</param>
/// <param name="UncertaintyMetres">The radius that holds it 9 times in 10.</param>
/// <param name="FramesPerMetre">Turns the lags of its fix into frames.</param>
internal sealed record Sound(Template Template, Fix Fix, double UncertaintyMetres, double FramesPerMetre)
{
    /// <summary>The frame at which it starts at its anchor. Earlier than the template's, if parts were joined.</summary>
    public double Onset { get; init; } = Template.Onset;

    /// <summary>How many frames it lasts.</summary>
    public double Length { get; init; }

    /// <summary>Another sound that arrived in the same pattern, if there is one.</summary>
    public Sound? Repeated { get; init; }

    /// <summary>Of its fix against chance.</summary>
    public double LogOdds { get; init; }

    /// <summary>How many microphones heard it clearly at a time that does not fit.</summary>
    public int Dissenters { get; init; }

    /// <summary>Those microphones, and any that heard such a sound at a time that no place could explain.</summary>
    public int[] Strays { get; init; } = [];

    /// <summary>How many sounds were joined to make it.</summary>
    public int Parts { get; init; } = 1;

    public string Label { get; init; } = "";

    /// <summary>The frame at which it was emitted.</summary>
    public double Emission => Onset + (Fix.OffsetMetres * FramesPerMetre);

    /// <summary>The frame at which it first reaches a microphone. That is surer than when a distant sound was emitted.</summary>
    public double FirstArrival => Onset + (Fix.Arrivals.Min(arrival => arrival.LagMetres) * FramesPerMetre);

    /// <summary>The frame at which it starts at a microphone: as measured if that was used, and otherwise as expected.</summary>
    public double ArrivalAt(int microphone)
    {
        int used = Array.FindIndex(Fix.Arrivals, arrival => arrival.Microphone == microphone);
        return Onset + ((used >= 0 ? Fix.Arrivals[used].LagMetres : Fix.ExpectedLag(microphone)) * FramesPerMetre);
    }

    /// <summary>Whether neither the positions nor the patterns of most of their arrivals tell two sounds apart.</summary>
    public static bool AreAtOnePlace(Sound one, Sound other)
    {
        double Deviation(Sound sound) =>
            sound.Fix.ResidualMetres + sound.Fix.Arrivals.Average(arrival => arrival.DeviationMetres);
        double tolerance = 2 + (2 * (Deviation(one) + Deviation(other)) * one.FramesPerMetre);
        double[] shifts =
            [.. one.Fix.Arrivals.Select(used => one.ArrivalAt(used.Microphone) - other.ArrivalAt(used.Microphone)).Order()];
        return one.Fix.Position.DistanceTo(other.Fix.Position) < 2 * (one.UncertaintyMetres + other.UncertaintyMetres)
            && shifts.Count(shift => Math.Abs(shift - shifts[shifts.Length / 2]) < tolerance) > 0.75 * shifts.Length;
    }

    /// <summary>One sound that spans both, at the place of the surer.</summary>
    public static Sound Join(Sound one, Sound other)
    {
        Sound surer = one.UncertaintyMetres <= other.UncertaintyMetres ? one : other;
        int anchor = surer.Template.Anchor;
        double onset = Math.Min(one.ArrivalAt(anchor), other.ArrivalAt(anchor));
        double end = Math.Max(one.ArrivalAt(anchor) + one.Length, other.ArrivalAt(anchor) + other.Length);
        string[] labels = [.. one.Label.Split("; ").Union(other.Label.Split("; ")).Where(label => label != "")];
        string label = string.Join("; ", labels);
        return surer with { Onset = onset, Length = end - onset, Parts = one.Parts + other.Parts, Label = label };
    }
}
