import { INDEX_NOTICE } from "../../../../../shared/folder";
import { belongsToFolder } from "../../../../../shared/folder-group";
import { formatBytes } from "../../../../../shared/format";
import { SluiceError } from "../../../../../shared/problems";
import { sortByCategory } from "../../../parts/folder";
import { type Body, type Facts, folderFound } from "../../../protocols/protocol";
import { nextVersion, refuteProgress } from "../../../store/record";
import type { Job } from "../../job";
import type { FileDownload } from "../download";
import { namesFile } from "../formats";
import { asPageName, nameFromReply, withExtension } from "../naming";
import { wantsPage } from "../pages/guard";
import { peekText } from "../peek";
import type { Source } from "../source";
import { agreesWith, hasSureValidator, identityOf, judge } from "./evidence";
import type { Fetched } from "./pinned-file";

function requireExpectedSize(
  { detail }: FileDownload,
  { host }: Source,
  { size, encoding }: Facts,
): void {
  const expected = detail.kind === "file" ? detail.expectedSize : null;
  if (expected === null || size === null || encoding || size === expected) return;
  throw new SluiceError(
    "different-file",
    `The file on ${host} has ${formatBytes(size)}, not the expected ${formatBytes(expected)}.`,
  );
}

/** Nothing is stored that is worth keeping, so whatever this reply shows is the file. */
export async function begin(download: FileDownload, source: Source, body: Fetched): Promise<void> {
  const { job, detail, lead } = download;
  const { record } = job;
  const { facts } = body;
  requireExpectedSize(download, source, facts);
  const { sighting, ...choices } = record.choices;
  if (sighting && !agreesWith(sighting, facts))
    throw new SluiceError(
      "different-file",
      `${source.host} sent Sluice another file than the browser.`,
    );
  if (sighting) record.choices = choices;
  const isOpen =
    record.nameFrom === "link" || (record.nameFrom === "server" && source.url === record.url);
  const name = isOpen
    ? await withExtension(
        nameFromReply(facts, [record.url, ...source.remote.redirects]),
        facts,
        body,
      )
    : record.name;
  const mayBeFolder = body.isWebPage || facts.url.pathname.endsWith("/");
  if (record.choices.folder && mayBeFolder && !body.isPosted) throw folderFound();
  // A page that has come this far under a file's name is that file, as `a.html.gz` is.
  if (body.isWebPage && !namesFile(name) && !wantsPage(record) && !belongsToFolder(record))
    await notePage(job, body);
  // A digest that has shown up one mirror holds for the next, which is as likely to be stale.
  const inherited = lead && lead !== source && download.isDropped(lead) ? detail.identity : null;
  if (
    inherited?.digest &&
    judge({ ...inherited, size: null, encoding: facts.encoding }, facts, true).verdict === "changed"
  )
    throw new SluiceError("different-file", `${source.host} has a file with another digest.`);
  if (record.refuted) await giveUpBytes(download, record.refuted);
  else if (detail.identity && judge(detail.identity, facts, false).verdict === "changed")
    nextVersion(record);

  const isOwn = source.url === record.url;
  record.name = body.isWebPage && record.choices.onPage === "save" ? asPageName(name) : name;
  if (isOpen) {
    record.nameFrom = "server";
    sortByCategory(record, job.services.settings());
  }
  if (!download.target.stretch) {
    const identity = identityOf(source.url, facts, body.content);
    source.pin(
      inherited?.digest
        ? { ...identity, digest: inherited.digest, mirrors: inherited.mirrors }
        : identity,
    );
    if (facts.uncheckedDigest && !record.checksum)
      job.announce(`The server's ${facts.uncheckedDigest} digest cannot be checked.`);
  }
  detail.doubted = !hasSureValidator(facts);
  record.resumable = body.isRange;
  download.beganOnMirror = !isOwn;
  download.audit.begin([]);
  follow(download, source, body, true);
}

async function notePage(job: Job, body: Fetched): Promise<void> {
  const { isPosted, facts } = body;
  const { readIndexPage } = await import("../../folder/index-page");
  const { onPage } = job.record.choices;
  const isIndex =
    !isPosted && readIndexPage(await peekText(body), facts.url.href).evidence !== "none";
  if (isIndex && onPage === "ask") throw folderFound();
  // A POST's page could not be fetched again once its user has answered.
  if (onPage === "ask" && !isPosted)
    throw new SluiceError(
      "page-or-links",
      "This link is a web page. Pick from its links, or save the page.",
    );
  job.announce(isIndex ? INDEX_NOTICE : "This link gave a web page, which is saved as it is.");
}

async function giveUpBytes(
  { job, workspace, sources, target }: FileDownload,
  notice: string,
): Promise<void> {
  // A stream that can only start again makes no progress by doing so.
  if (job.record.resumable) job.onLoss();
  await workspace.startOver(notice);
  for (const source of sources) {
    if (!target.stretch) source.pin(null);
    source.isTrusted = false;
    source.delivered.delete(0, Infinity);
  }
}

/** Bytes are taken from this source. One that `leads` is what other replies are held against. */
export function follow(download: FileDownload, source: Source, body: Body, leads: boolean): void {
  const { job, detail } = download;
  const { record } = job;
  if (leads && detail.identity && detail.identity.link !== source.url)
    job.note(`Going on from ${new URL(source.url).host}.`);
  if (body.prefer()) job.note("Link renewed.");
  source.isTrusted = true;
  if (!body.isRange) source.sentWholeFile();
  if (leads) {
    detail.identity = source.identity;
    record.relinked = false;
  }
  record.resumable ||= body.isRange;
  if (source.url === record.url) {
    const { session, redirects } = source.remote;
    // Leave to send it again holds only for the run that it was given for.
    record.post &&= "sent";
    if (session) record.secrets = { ...record.secrets, session };
    if (redirects.length > 0 || !session?.target) record.redirects = redirects;
  }
  if (!download.target.stretch) download.addSources(body.facts.mirrors);
  if (leads && !download.target.stretch) download.digestWatch.expect(source, body);
  job.onChange();
}

/**
 * A source has another version than the stored one, whose bytes go once the new one is arriving.
 * Throws where starting over is not the answer.
 */
export function noteChange(download: FileDownload, source: Source): void {
  const { job, lead, target } = download;
  const { record, stats } = job;
  if (target.stretch) throw target.stretch.changed();
  // A link that the user has only just given is more likely wrong than the stored bytes are.
  if (source !== lead && (source.url !== record.url || record.relinked))
    throw new SluiceError(
      "different-file",
      `${source.host} has a different file than the one begun.`,
    );
  if (record.resumable && download.isSingleStream)
    throw new SluiceError("keeps-changing", "The file keeps changing on the server.");
  if (record.resumable && ++stats.changes === 2)
    job.note("The file keeps changing, so it comes in one stream.");
  source.remote.rewind();
  refuteProgress(
    record,
    "The file changed on the server, so the download started again from zero.",
  );
  job.save();
}
