namespace Wav2Pos.Tests;

/// <summary>Folders use each other one way.</summary>
public sealed class ArchitectureTests
{
    /// <summary>From the ground up. A folder may use those before it.</summary>
    private static readonly string[] Floors =
    [
        "Ground", "Dsp", "Kernels", "Geometry", "Files", "Audio", "Models", "Plotting",
        "Frames", "Delays", "Search", "General", "Multilateration", "Conditioning", "Methods",
        "Tracking", "Locator", "Calibration", "Diagnosis", "Events",
        "Simulation", "Evaluation", "Reporting",
    ];

    [Fact]
    public void Each_folder_uses_only_those_below_it()
    {
        IEnumerable<string> upward =
            from use in Folders.UsesIn(typeof(Locator).Assembly, FolderOfRootType)
            where Floors.IndexOf(use.From) < Floors.IndexOf(use.To) || !Floors.Contains(use.To)
            select $"{use.User} -> {use.To}";

        // The public MicrophoneArray.Load and Save force the one exception.
        Assert.Equal(["MicrophoneArray -> Files"], upward.Distinct());
    }

    /// <summary>Public types keep their namespace, so those of the root are placed by name.</summary>
    private static string FolderOfRootType(string name) => name switch
    {
        nameof(Acoustics) or nameof(InputException) => "Ground",
        nameof(LocationMethod) or nameof(IPositionEstimator) => "Methods",
        nameof(Locator) or nameof(LiveLocator) => "Locator",
        _ => "Geometry",
    };
}
