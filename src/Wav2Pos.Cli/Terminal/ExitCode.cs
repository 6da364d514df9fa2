namespace Wav2Pos.Cli.Terminal;

internal static class ExitCode
{
    public const int Success = 0;
    public const int Failure = 1;
    public const int BadInput = 2;
    public const int ProblemFound = 3;
}
