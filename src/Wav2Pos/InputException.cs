namespace Wav2Pos;

/// <summary>Input that cannot be used. The message names the file or setting, the cause and the fix.</summary>
public sealed class InputException : Exception
{
    /// <summary>Creates the exception from a message that is fit to show to a user.</summary>
    public InputException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
