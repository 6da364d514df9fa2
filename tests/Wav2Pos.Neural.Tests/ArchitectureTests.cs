namespace Wav2Pos.Neural.Tests;

public sealed class ArchitectureTests
{
    [Fact]
    public void No_folders_use_each_other_directly_or_round_a_circle()
    {
        var uses = Folders.UsesIn(typeof(Wav2PosModel).Assembly, _ => "the root").ToList();
        Assert.NotEmpty(uses);

        // Take away the folders that use no other, and those that no other uses, until only circles are left.
        for (int before = 0; before != uses.Count;)
        {
            before = uses.Count;
            uses = uses.FindAll(use => uses.Exists(next => next.From == use.To) && uses.Exists(last => last.To == use.From));
        }

        Assert.Equal("", string.Join('\n', uses.Select(use => $"{use.From}.{use.User} -> {use.To}").Distinct()));
    }
}
