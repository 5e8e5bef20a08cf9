import { SluiceError, recoveryFor } from "../../../../shared/problems";
import { type Post, formSent } from "../../protocols/protocol";
import type { DownloadRecord } from "../../store/record";
import { ignore } from "../../system-error";

/** A download's POST, which its record lets go once. */
export function postOf(record: DownloadRecord, save: () => Promise<void>): Post | undefined {
  if (!record.post) return undefined;
  const saveSoon = (): void => void save().catch(ignore);
  return {
    isDue: () => record.post === "due",
    async take() {
      const { body } = record.secrets;
      if (body === undefined)
        throw new SluiceError(
          "link-refused",
          "Its form data is no longer stored. Bring the “Copy as cURL” command again.",
        );
      record.post = "sent";
      await save();
      return body;
    },
    putBack() {
      record.post = "due";
      saveSoon();
    },
    keep(session) {
      record.secrets = { ...record.secrets, session };
      saveSoon();
    },
  };
}

/** What an error comes to where trying again would take a second POST. */
export function afterPost(
  { post, secrets, mirrors }: DownloadRecord,
  error: SluiceError,
): SluiceError {
  const hasOtherWay = mirrors.length > 0 || secrets.session?.result || secrets.session?.target;
  const isStuck =
    error.code === "link-expired" ||
    (!hasOtherWay && recoveryFor(error.code).outcome === "waiting");
  if (post !== "sent" || !isStuck) return error;
  const { code, message } = formSent(error.message);
  return new SluiceError(code, message);
}
