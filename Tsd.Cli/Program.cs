using System.Globalization;
using Tsd.Cli;

// Arguments and printed numbers are the same on every machine.
CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

using var interruption = new Interruption();
return Tool.Run(args, new Terminal(Console.Out, Console.Error, Interactive: !Console.IsErrorRedirected), interruption.Token);
