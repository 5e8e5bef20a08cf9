import { existsSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { version } from "../../package.json";
import { FOLDER_LIMITS } from "../../shared/folder";
import { SluiceError } from "../../shared/problems";
import { MAX_CONNECTIONS } from "../../shared/request";
import { DEFAULT_SETTINGS, DEFAULT_SLOTS, MAX_PARALLEL } from "../../shared/settings";
import * as flag from "./flags";
import { GIVE_UP_SECONDS, GIVE_UP_UNSTARTED_SECONDS, get } from "./get";
import type { ServeOptions } from "./serve";
import { EXIT } from "./terminal";

const DATA_DIR = [
  "--data-dir <folder>",
  "where Sluice keeps its own files",
  flag.someText,
] as const;

function withSiteFlags(command: Command): Command {
  return command
    .option("--cookies <file>", "send the cookies of a Netscape cookies.txt", flag.someText)
    .option("--netrc-file <file>", "where logins are looked up (default: ~/.netrc)", flag.someText)
    .option("-A, --user-agent <text>", "what Sluice calls itself", flag.someText)
    .option("--cert <file>", "a client certificate, as PEM or PKCS #12", flag.someText)
    .option("--key <file>", "its private key, if that is in a file of its own", flag.someText)
    .option(
      "--identity <file>",
      "the SSH key for SFTP (default: the agent, and those in ~/.ssh)",
      flag.someText,
    )
    .option("--key-password <text>", "the password of either key")
    .option(
      "--cert-host <host>",
      "who is shown it, if not the links' hosts (repeatable)",
      flag.repeatable(flag.site),
    )
    .option(
      "--pin <[host=]sha256>",
      "trust only the certificate or SSH host key with this fingerprint (repeatable)",
      flag.repeatable(flag.pin),
    );
}

function withRequestFlags(command: Command): Command {
  return withSiteFlags(command)
    .option(
      "-H, --header <'Name: value'>",
      "send a header to the link's origin (repeatable)",
      flag.repeatable(flag.header),
    )
    .option(
      "-u, --user <name:password>",
      "sign in: by Basic or Digest, or to FTP or SFTP",
      flag.login,
    )
    .option("--no-netrc", "look up no logins")
    .option(
      "--proxy <url>",
      "an HTTP or SOCKS5 proxy (default: HTTP_PROXY and its kin)",
      flag.proxy,
    )
    .option("--ca <file>", "also trust the certificate authorities in this file", flag.someText)
    .option(...DATA_DIR);
}

function withFolderFlags(command: Command): Command {
  return command
    .option(
      "--include <glob>",
      "only these files of a folder (repeatable)",
      flag.repeatable(flag.someText),
    )
    .option(
      "--exclude <glob>",
      "not these files or folders of it (repeatable)",
      flag.repeatable(flag.someText),
    )
    .option(
      "--depth <n>",
      "how many levels of it; 1 is its own files",
      flag.wholeNumber(1, FOLDER_LIMITS.depth),
    );
}

function describeGet(command: Command): Command {
  const { connections } = DEFAULT_SETTINGS;
  command
    .summary("download files; the same command resumes them")
    .argument("[url...]", "links, patterns such as part[01-12].rar, or files that hold links")
    .option("-d, --dir <folder>", "where to save (default: the current folder)", flag.someText)
    .option("-o, --out <name>", "the file's name, for one link", flag.someText)
    .option(
      "-i, --input <file>",
      "read links from a file, or from standard input with -",
      flag.repeatable(flag.someText),
    )
    .option(
      "-c, --connections <n>",
      `the most connections for one download (default: ${connections})`,
      flag.wholeNumber(1, MAX_CONNECTIONS),
    )
    .option(
      "-p, --parallel <n>",
      `downloads at once (default: ${DEFAULT_SLOTS}, and more while they are small)`,
      flag.wholeNumber(1, MAX_PARALLEL),
    )
    .option(
      "--checksum <algo=hex>",
      "the hash that the file must have, such as sha256=HEX",
      flag.checksum,
    )
    .option(
      "--mirror <url>",
      "another link to the same file (repeatable)",
      flag.repeatable(flag.link),
    )
    .option(
      "--member <glob>",
      "take only these files out of a ZIP archive (repeatable)",
      flag.repeatable(flag.someText),
    )
    .option(
      "--data <text>",
      "send a POST with this data, or with that of @FILE (repeatable)",
      flag.repeatable(String),
    )
    .option("-r, --recursive", "fetch all files below an index page, or an FTP or SFTP folder");
  withFolderFlags(command)
    .option("--keep-folders", "save below the folders of each link's path")
    .option("--skip-existing", "pass over a file that is already there and matches")
    .option("--remote-time", "give each file the server's date")
    .option("--take-over", "go on from an unfinished download here that seems to be the same file")
    .option("--video", "join the video of an HLS or DASH manifest into one file")
    .option(
      "--quality <best|worst|height|audio>",
      "which picture of a video (default: best)",
      flag.quality,
    )
    .option("--audio <language>", "which sound of a video (repeatable; or all)", flag.languages)
    .option(
      "--subtitles <language>",
      "save these subtitles beside it (repeatable; or all)",
      flag.languages,
    )
    .option(
      "--duration <time>",
      "take no more of a video or live stream than this, such as 90 or 1h30m",
      flag.duration,
    )
    .option("--allow-gaps", "save a video even if some of its segments stay missing")
    .option("--limit-rate <speed>", "the most bytes a second in all, such as 2M", flag.rate)
    .option(
      "--timeout <seconds>",
      `give up after so long without progress; 0 never does (default: ${GIVE_UP_SECONDS}, or ${GIVE_UP_UNSTARTED_SECONDS} if turned away from the start)`,
      flag.wholeNumber(0, 1_000_000),
    );
  return withRequestFlags(command)
    .option("--json", "print one line of JSON for each download")
    .addHelpText(
      "after",
      "\nExit codes: 0 all completed, 1 some failed, 2 wrong usage, 130 interrupted.",
    );
}

/** A mistyped command must not open the app. */
function requireLinks(links: readonly string[]): void {
  const stray = links.find((link) => !URL.canParse(link) && !existsSync(link));
  if (stray === undefined) return;
  throw new SluiceError("bad-input", `"${stray}" is no command, link or file. See sluice --help.`);
}

export async function runProgram(argv: readonly string[]): Promise<number> {
  let code: number = EXIT.ok;
  const program = new Command("sluice")
    .description("Opens the app and adds the links to its queue, or runs one of the commands.")
    .version(version)
    .helpCommand(true)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, "sluice:")) })
    .argument("[url...]", "links, or files that hold links")
    .action(async (links: string[]) => {
      requireLinks(links);
      code = await (await import("./launch-app")).launchApp(links);
    });

  describeGet(program.command("get")).action(async (links: string[], flags: flag.GetFlags) => {
    code = await get(links, flags);
  });

  withRequestFlags(withFolderFlags(program.command("ls")))
    .summary("list the files of a remote folder or ZIP archive, or the choices of a video")
    .argument("<url>", "the folder's, the archive's or the manifest's link", flag.link)
    .option("--json", "print one line of JSON for each file or choice")
    .option("-r, --recursive", "take the link for a folder, whatever it looks like")
    .action(async (link: string, flags: flag.FolderFlags) => {
      code = await (await import("./ls")).ls(link, flags);
    });

  withSiteFlags(program.command("serve"))
    .summary("run the queue and the local server with no window")
    .option(
      "--port <n>",
      `the loopback port; 0 picks a free one (default: ${DEFAULT_SETTINGS.remotePort})`,
      flag.wholeNumber(0, 65_535),
    )
    .option(
      "--secret <text>",
      "what clients must show (default: a stored one, printed at start)",
      flag.someText,
    )
    .option("-d, --dir <folder>", "where to save downloads", flag.someText)
    .option(...DATA_DIR)
    .action(async (options: ServeOptions) => {
      code = await (await import("./serve")).serve(options);
    });

  try {
    await program.parseAsync(argv, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? EXIT.ok : EXIT.usage;
  }
  return code;
}
