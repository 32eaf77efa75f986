using Counteroffer.Cli;

// This is never disposed of, because Ctrl-C may still arrive while the process exits.
var interrupt = new CancellationTokenSource();
Console.CancelKeyPress += (_, press) =>
{
    // The first Ctrl-C lets the run stop cleanly; a second ends the process at once.
    press.Cancel = !interrupt.IsCancellationRequested;
    interrupt.Cancel();
};

var isTerminal = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
var app = new App(Console.Out, Console.Error) { TerminalWidth = isTerminal ? () => Console.WindowWidth : null };
return app.Run(args, interrupt.Token);
