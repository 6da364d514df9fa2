using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TorchSharp;

namespace Wav2Pos.Neural.Runtime;

/// <summary>
/// Loads libtorch ahead of TorchSharp's own loader, which fails on older Linux systems and prints when it fails.
/// </summary>
internal static class TorchRuntime
{
    private static readonly Lazy<bool> Loaded = new(Load);

    /// <summary>Call before the first use of TorchSharp, from any thread and as often as is convenient.</summary>
    /// <exception cref="FileLoadException">The native libraries are missing, or do not fit this system.</exception>
    public static void EnsureLoaded() => _ = Loaded.Value;

    /// <summary>
    /// Sets how many threads serve each operation that this thread starts. Inference takes 1 and runs frames side by side,
    /// which scales better than splitting operations as small as ours.
    /// </summary>
    public static void UseThreads(int count)
    {
        EnsureLoaded();
        if (torch.get_num_threads() != count)
        {
            torch.set_num_threads(count);
        }
    }

    /// <summary>Seeds the generators of the CPU and of every GPU.</summary>
    public static void Seed(int seed)
    {
        torch.manual_seed(seed).Dispose();
        if (torch.cuda.is_available())
        {
            torch.cuda.manual_seed_all(seed);
        }
    }

    private static bool Load()
    {
        Assembly torchSharp = typeof(torch).Assembly;
        try
        {
            NativeLibrary.Load("torch_cpu", torchSharp, searchPath: null);
            if (!OperatingSystem.IsLinux())
            {
                NativeLibrary.Load("LibTorchSharp", torchSharp, searchPath: null);
            }
            else if (!NativeLibrary.TryLoad("LibTorchSharp", torchSharp, searchPath: null, out _))
            {
                // The copy lies elsewhere and cannot find its neighbours, so they go first. From then on the system
                // answers TorchSharp's request with the copy, which has the same name inside.
                NativeLibrary.Load("torch", torchSharp, searchPath: null);
                byte[] library = File.ReadAllBytes(Find("libLibTorchSharp.so"));

                // It asks for this version on behalf of one marker symbol that nothing calls. Debian 12 ends at 3.4.30.
                ElfVersions.MakeOptional(library, "GLIBCXX_3.4.32"u8);
                PrivateLibrary.Load(library);
            }
        }
        catch (Exception cause) when (cause is DllNotFoundException or BadImageFormatException or IOException)
        {
            throw new FileLoadException(
                "Cannot load libtorch, which the networks need. It runs on Linux x64 with glibc 2.34 and libstdc++ 12 or later, "
                + "on Windows x64 and on macOS with Apple silicon. Build or install on the system that you run on, "
                + $"or use a method without a network, such as srp-phat. The system said: {cause.Message.TrimEnd()}",
                cause);
        }

        NativeHeap.KeepFreedMemory();
        RuntimeHelpers.RunClassConstructor(typeof(torch).TypeHandle);
        return true;
    }

    private static string Find(string fileName)
    {
        string searched = AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "";
        string[] folders =
        [
            .. searched.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries),
            AppContext.BaseDirectory,
        ];
        return folders.Select(folder => Path.Combine(folder, fileName)).FirstOrDefault(File.Exists)
            ?? throw new DllNotFoundException($"{fileName} is missing.");
    }
}
