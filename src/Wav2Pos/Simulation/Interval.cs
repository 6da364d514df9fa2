using static System.FormattableString;

namespace Wav2Pos.Simulation;

/// <summary>A range from which each scene draws uniformly. A single number converts to a range that holds only it.</summary>
/// <param name="Min">The least value.</param>
/// <param name="Max">The greatest value.</param>
public readonly record struct Interval(double Min, double Max)
{
    /// <summary>The range that always gives <paramref name="value"/>.</summary>
    public static implicit operator Interval(double value) => new(value, value);

    /// <inheritdoc/>
    public override string ToString() =>
        Min.Equals(Max) ? Invariant($"{Min:0.####}") : Invariant($"{Min:0.####} to {Max:0.####}");

    internal double Draw(Random random) => random.Uniform(Min, Max);

    internal int DrawWhole(Random random) => (int)Math.Floor(random.Uniform(Math.Ceiling(Min), Math.Floor(Max) + 1));

    /// <summary>Refuses a range that is reversed, is not a number, or leaves the limits.</summary>
    internal void Require(string name, double least, double most, string unit = "")
    {
        if (!(least <= Min && Min <= Max && Max <= most))
        {
            string suffix = unit.Length > 0 ? $" {unit}" : "", order = Min > Max ? ", the smaller one first" : "";
            throw new InputException(
                $"The {name} cannot be {this}{suffix}. Give values from {new Interval(least, most)}{suffix}{order}.");
        }
    }
}
