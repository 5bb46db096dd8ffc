using Spectre.Console;

namespace Tsd.Cli;

/// <summary>Shows how far some work has come, on standard error.</summary>
internal static class ProgressBar
{
    /// <summary>Does the work under a bar, or in a log with a line for each quarter where nobody is watching.</summary>
    public static T WithProgress<T>(this Terminal terminal, Func<IProgress<InversionProgress>, T> work) => terminal.Interactive ? Draw(terminal, work) : Log(terminal, work);

    private static T Log<T>(Terminal terminal, Func<IProgress<InversionProgress>, T> work)
    {
        int reported = -1;
        return work(new Listener(progress =>
        {
            int quarter = (int)(4 * progress.Fraction);
            if (quarter > reported)
            {
                reported = quarter;
                terminal.Error.WriteLine($"{100 * progress.Fraction,3:F0} % {progress.Stage}");
            }
        }));
    }

    private static T Draw<T>(Terminal terminal, Func<IProgress<InversionProgress>, T> work)
    {
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(terminal.Error), Interactive = InteractionSupport.Yes });

        // The bar hides the cursor, and an interrupted process may end before the bar does.
        void ShowCursor(object? sender, EventArgs e) => console.Cursor.Show();
        AppDomain.CurrentDomain.ProcessExit += ShowCursor;
        return console.Progress().AutoClear(true)
            .Columns(new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn(), new TaskDescriptionColumn { Alignment = Justify.Left })
            .Start(context =>
            {
                ProgressTask task = context.AddTask("starting", maxValue: 1);
                return work(new Listener(progress => (task.Description, task.Value) = (Markup.Escape(progress.Stage), progress.Fraction)));
            });
    }

    /// <summary>Unlike <see cref="Progress{T}"/>, it reports at once and in order.</summary>
    private sealed class Listener(Action<InversionProgress> report) : IProgress<InversionProgress>
    {
        private readonly Lock gate = new();

        public void Report(InversionProgress value)
        {
            lock (gate)
            {
                report(value);
            }
        }
    }
}
