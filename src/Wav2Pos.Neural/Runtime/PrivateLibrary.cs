using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using Microsoft.Win32.SafeHandles;

namespace Wav2Pos.Neural.Runtime;

/// <summary>Loads a native library from bytes, through a file that no other process shares and that does not stay.</summary>
[SupportedOSPlatform("linux")]
internal static partial class PrivateLibrary
{
    private const uint CloseOnExec = 1;

    public static void Load(byte[] library)
    {
        try
        {
            LoadFromFolder(library);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or DllNotFoundException)
        {
            // The temporary folder may be read-only, full, or mounted noexec.
            LoadFromMemory(library);
        }
    }

    private static void LoadFromFolder(byte[] library)
    {
        // A new folder under a random name with mode 0700: nobody else can swap the file before it loads.
        DirectoryInfo folder = Directory.CreateTempSubdirectory("wav2pos-");
        try
        {
            string path = Path.Combine(folder.FullName, "library.so");
            File.WriteAllBytes(path, library);
            NativeLibrary.Load(path);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void LoadFromMemory(byte[] library)
    {
        int descriptor = CreateMemoryFile("wav2pos", CloseOnExec);
        if (descriptor < 0)
        {
            throw new IOException("There is no place for a temporary library. Set TMPDIR to a folder that you can write.");
        }

        using var file = new SafeFileHandle(descriptor, ownsHandle: true);
        RandomAccess.Write(file, library, fileOffset: 0);
        NativeLibrary.Load(FormattableString.Invariant($"/proc/self/fd/{descriptor}"));
    }

    [LibraryImport("libc", EntryPoint = "memfd_create", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int CreateMemoryFile(string name, uint flags);
}
