using System.Runtime.InteropServices;
using Counteroffer.Cli;

WiderBuild.HandOver(args);

// This is never disposed of, because a signal may still arrive while the process exits.
var interrupt = new CancellationTokenSource();
Console.CancelKeyPress += (_, press) =>
{
    // The first Ctrl-C lets the run stop cleanly; a second ends the process at once.
    press.Cancel = !interrupt.IsCancellationRequested;
    interrupt.Cancel();
};

// Slurm sends SIGTERM at a time limit, on scancel and on a requeue. A second one is no sign of impatience: `timeout`
// signals both the process and its group. Whoever cannot wait sends SIGKILL.
using var termination = PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal =>
{
    signal.Cancel = true;
    interrupt.Cancel();
});

using var encoding = Utf8Console.Use();
var isTerminal = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
var app = new App(Console.Out, Console.Error)
{
    TerminalWidth = isTerminal ? () => Console.WindowWidth : null,
    WritesJson = JsonMessage.AreWanted,
};
return app.Run(args, interrupt.Token);
