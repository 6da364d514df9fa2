using System.Runtime.InteropServices;

namespace Wav2Pos.Neural.Runtime;

internal static class NativeHeap
{
    private const int TrimThreshold = -1, TopPad = -2, MapThreshold = -3;

    /// <summary>
    /// glibc hands large blocks back to the system as soon as they are freed, so every tensor would start with page faults:
    /// a third of a training step. This lets it keep some tens of megabytes.
    /// </summary>
    public static unsafe void KeepFreedMemory()
    {
        if (OperatingSystem.IsLinux()
            && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "mallopt", out nint address))
        {
            var mallopt = (delegate* unmanaged<int, int, int>)address;
            mallopt(MapThreshold, 32 << 20);
            mallopt(TrimThreshold, 256 << 20);
            mallopt(TopPad, 64 << 20);
        }
    }
}
