using System.Runtime.InteropServices;
using ModelGen.Fleet;

using var stopping = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
return await Application.Run(args, Console.Out, Console.Error, stopping.Token);

// Silos that leave in good order spare the others from finding out by probes.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = true;
    stopping.Cancel();
}
