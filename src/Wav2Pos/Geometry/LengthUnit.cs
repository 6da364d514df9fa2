namespace Wav2Pos.Geometry;

/// <summary>The unit of the coordinates in a table. Everything in memory is in metres.</summary>
public enum LengthUnit
{
    /// <summary>m.</summary>
    Metres,

    /// <summary>cm.</summary>
    Centimetres,

    /// <summary>mm.</summary>
    Millimetres,

    /// <summary>ft, the international foot of 0.3048 m.</summary>
    Feet,

    /// <summary>in.</summary>
    Inches,
}
