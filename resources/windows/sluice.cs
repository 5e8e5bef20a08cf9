// The `sluice` command of a packaged app on Windows. Sluice.exe is a windowed program, so a shell
// neither waits for it nor sees its exit code. A batch file would not do: cmd.exe takes the & of a
// link for the start of another command.
using System;
using System.ComponentModel;
using System.Diagnostics;
using System.IO;
using System.Linq;
using System.Text.RegularExpressions;

static class Launcher
{
    static readonly string[] Commands = { "get", "ls", "serve", "native-host", "help", "-h", "--help", "-V", "--version" };

    // Backslashes are special only before a quote, the closing one included.
    static string Quote(string argument)
    {
        string escaped = Regex.Replace(argument, "(\\\\*)\"", "$1$1\\\"");
        return "\"" + Regex.Replace(escaped, "(\\\\+)\\z", "$1$1") + "\"";
    }

    // Electron prints an empty line as it starts, which a browser would take for the length of a message.
    static void PassOnMessages(Stream from)
    {
        Stream to = Console.OpenStandardOutput();
        var bytes = new byte[65536];
        int first = from.ReadByte();
        int second = from.ReadByte();
        if (second >= 0 && !(first == '\r' && second == '\n')) to.Write(new[] { (byte)first, (byte)second }, 0, 2);
        for (int length; (length = from.Read(bytes, 0, bytes.Length)) > 0; to.Flush()) to.Write(bytes, 0, length);
    }

    static int Main(string[] args)
    {
        bool isCommand = args.Length > 0 && Commands.Contains(args[0]);
        string app = Path.GetFullPath(Path.Combine(AppDomain.CurrentDomain.BaseDirectory, "..", "Sluice.exe"));
        // Electron exits without a word if anything follows a link, unless `--` came first.
        string switches = isCommand ? "--disable-gpu --log-level=3 -- " : "-- ";
        var start = new ProcessStartInfo(app, switches + string.Join(" ", args.Select(Quote)));
        // A command shares this console and its pipes. The window must hold on to neither.
        start.UseShellExecute = !isCommand;
        start.RedirectStandardOutput = isCommand && args[0] == "native-host";
        if (!isCommand) Environment.SetEnvironmentVariable("ELECTRON_NO_ATTACH_CONSOLE", "1");
        // Ctrl+C reaches the app too, which needs a moment to save its progress.
        Console.CancelKeyPress += (sender, press) => press.Cancel = true;
        try
        {
            using (Process child = Process.Start(start))
            {
                if (!isCommand) return 0;
                if (start.RedirectStandardOutput) PassOnMessages(child.StandardOutput.BaseStream);
                child.WaitForExit();
                return child.ExitCode;
            }
        }
        catch (Win32Exception error)
        {
            Console.Error.WriteLine("sluice: " + app + " could not be started: " + error.Message);
            return 1;
        }
    }
}
