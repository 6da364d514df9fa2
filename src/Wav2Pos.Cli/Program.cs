using System.CommandLine;
using System.CommandLine.Parsing;
using Wav2Pos;
using Wav2Pos.Cli.Commands;
using Wav2Pos.Cli.Terminal;

Command root = Wav2PosCommand.Create();
try
{
    // Without a token replacer a file name may start with '@'.
    var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null };
    ParseResult parsed = root.Parse(args.Length > 0 ? args : ["--help"], configuration);
    if (parsed.Errors.Count > 0)
    {
        IEnumerable<Token> verbs = parsed.Tokens.Where(token => token.Type == TokenType.Command);
        string command = string.Join(' ', verbs.Select(verb => verb.Value).Prepend(root.Name));

        // A mistyped flag passes for a file, and would show only as the right one missing.
        IEnumerable<string> mistyped = parsed.Tokens
            .Where(token => token is { Type: TokenType.Argument, Value: ['-', '-', _, ..] })
            .Select(token => token.Value).Except(parsed.UnmatchedTokens)
            .Select(flag => $"There is no option {flag}.");
        string causes = string.Join(' ', mistyped.Concat(parsed.Errors.Select(error => error.Message)));
        throw new InputException($"{causes} See '{command} --help'.");
    }

    return parsed.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
}
catch (Exception failure)
{
    return Messages.Report(failure);
}
