using TorchSharp;
using Wav2Pos.Neural.Runtime;

namespace Wav2Pos.Neural.Tests.Runtime;

public sealed class TorchRuntimeTests
{
    [Fact]
    public void Loads_from_several_threads_with_no_home_and_no_temporary_folder()
    {
        using TempFolder? folder = ChildTest.Argument is null ? new TempFolder() : null;
        if (folder is null)
        {
            Parallel.For(0, 4, _ => TorchRuntime.EnsureLoaded());
            File.WriteAllText(ChildTest.Argument!, $"{torch.arange(5).sum().ToInt64()}");
            return;
        }

        (int exitCode, string output) =
            ChildTest.Run(folder["sum"], new() { ["HOME"] = folder["no"], ["TMPDIR"] = folder["no"] });

        Assert.True(exitCode == 0, output);
        Assert.Equal("10", File.ReadAllText(folder["sum"]));
    }

    [Fact]
    public void Making_a_version_optional_sets_one_bit()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "ELF libraries are for Linux.");
        byte[] original =
            File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "runtimes/linux-x64/native/libLibTorchSharp.so"));
        byte[] edited = [.. original];

        Assert.False(ElfVersions.MakeOptional(edited, "GLIBCXX_3.4.3"u8));
        Assert.True(ElfVersions.MakeOptional(edited, "GLIBCXX_3.4.32"u8));

        Assert.Equal((0, 2), Assert.Single(original.Zip(edited), pair => pair.First != pair.Second));
        Assert.Throws<BadImageFormatException>(() => ElfVersions.MakeOptional(original[..5000], "GLIBCXX_3.4.32"u8));
    }
}
