namespace Wav2Pos.TestSupport;

internal static class Refusal
{
    /// <summary>Asserts that the input is refused, with a message that holds each of these.</summary>
    public static void Says(Action action, params string[] parts)
    {
        string message = Assert.Throws<InputException>(action).Message;
        Assert.All(parts, part => Assert.Contains(part, message));
    }
}
