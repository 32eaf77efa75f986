using Counteroffer.Cli;

// Not disposed: Ctrl-C may still arrive while the process exits.
var interrupt = new CancellationTokenSource();
Console.CancelKeyPress += (_, press) =>
{
    // The first Ctrl-C lets the run stop cleanly; a second ends the process at once.
    press.Cancel = !interrupt.IsCancellationRequested;
    interrupt.Cancel();
};

var isTerminal = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
return new App(Console.Out, Console.Error) { TerminalWidth = isTerminal ? () => Console.WindowWidth : null }.Run(
    args,
    interrupt.Token
);
