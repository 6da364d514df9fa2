namespace Wav2Pos.Models;

/// <summary>An architecture that <see cref="ModelFile"/> can vet before a network is allocated for it.</summary>
internal interface IArchitecture
{
    /// <summary>Why no network can be built from these settings, as a clause; or null.</summary>
    string? FindFault();

    /// <summary>The weights in the network's large layers: a little under the number that its file must hold.</summary>
    double CountLargeWeights();
}
