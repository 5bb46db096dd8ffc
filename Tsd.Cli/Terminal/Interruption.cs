using System.Runtime.InteropServices;

namespace Tsd.Cli;

/// <summary>Turns Ctrl-C, or a scheduler's SIGTERM, into cancellation, and ends the process if the work does not stop at once.</summary>
internal sealed class Interruption : IDisposable
{
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(400);

    private readonly CancellationTokenSource source = new();
    private readonly PosixSignalRegistration[] registrations;

    public Interruption() =>
        registrations = Array.ConvertAll([PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP], signal => PosixSignalRegistration.Create(signal, Stop));

    public CancellationToken Token => source.Token;

    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());

    private void Stop(PosixSignalContext context)
    {
        context.Cancel = true;

        // Cancelling deletes any half-written file, so it is safe to leave without waiting for the work.
        source.Cancel();
        Thread.Sleep(Grace);
        Environment.Exit(ExitCode.Interrupted);
    }
}
