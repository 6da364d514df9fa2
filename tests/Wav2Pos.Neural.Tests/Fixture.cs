namespace Wav2Pos.Neural.Tests;

/// <summary>Files that earlier versions wrote and that every later one must open. Add to them; never write them again.</summary>
internal static class Fixture
{
    public static string Path(string name) =>
        System.IO.Path.Combine(Repository.Root, "tests/Wav2Pos.Neural.Tests/Fixtures", name);
}
