import { BrokenReply } from "./client-errors";

const [TAB, LF, CR, SPACE, SEMICOLON] = [0x09, 0x0a, 0x0d, 0x20, 0x3b];
const ONE_CR = Buffer.from([CR]);
/** Bounds what a size line or the trailers may hold, since undici never sees it. */
const MAX_SKIPPED = 128 * 1024;

type Place = "size" | "blanks" | "extension" | "data" | "data-end" | "trailers" | "trailer" | "end";

/** What becomes of a byte. An LF that lacks its CR is `completed`. */
type Fate = "kept" | "dropped" | "completed";

function hexValue(byte: number): number {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  const letter = byte | 0x20;
  return letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : -1;
}

const broken = (): BrokenReply => new BrokenReply("has broken chunks");

/**
 * Mends the lines around the chunks of one body (RFC 9112, 7.1): a bare LF gets its CR, and blanks,
 * extensions and trailers are kept from undici. Data is stepped over unread, and clean bytes are not copied.
 */
export class ChunkRepair {
  /** The lines after the last chunk, as Latin-1. */
  trailers = "";
  #place: Place = "size";
  #size = 0;
  #hasDigits = false;
  #hasCr = false;
  #skipped = 0;
  #sizeLineHadCr = false;
  #dataEndsInCr = false;

  mend(bytes: Buffer): Buffer {
    const pieces: Buffer[] = [];
    let from = 0;
    for (let at = 0; at < bytes.length && this.#place !== "end";) {
      if (this.#place === "data") {
        const length = Math.min(this.#size, bytes.length - at);
        at += length;
        this.#size -= length;
        this.#dataEndsInCr = bytes[at - 1] === CR;
        if (this.#size === 0) this.#place = "data-end";
        continue;
      }
      const fate = this.#take(bytes[at] ?? 0);
      if (fate !== "kept") {
        if (at > from) pieces.push(bytes.subarray(from, at));
        if (fate === "completed") pieces.push(ONE_CR);
        from = fate === "dropped" ? at + 1 : at;
      }
      if (this.#place === "trailer" || (this.#place === "trailers" && fate === "dropped"))
        this.trailers += String.fromCharCode(bytes[at] ?? 0);
      if (fate === "dropped" && ++this.#skipped > MAX_SKIPPED) throw broken();
      at++;
    }
    const rest = from === 0 ? bytes : bytes.subarray(from);
    return pieces.length === 0 ? rest : Buffer.concat([...pieces, rest]);
  }

  #take(byte: number): Fate {
    if (this.#place === "trailer") {
      if (byte === LF) this.#place = "trailers";
      return "dropped";
    }
    if (byte === LF) return this.#endLine();
    if (byte === CR) {
      const isRepeat = this.#hasCr;
      // After the data, a second CR shows that the first was data that the size left out.
      if (isRepeat && this.#place === "data-end") throw broken();
      this.#hasCr = true;
      return isRepeat ? "dropped" : "kept";
    }
    if (this.#hasCr || this.#place === "data-end") throw broken();
    if (this.#place === "trailers") this.#place = "trailer";
    else if (this.#place === "size" && hexValue(byte) >= 0) return this.#addDigit(hexValue(byte));
    else if (this.#place !== "extension") {
      if (!this.#hasDigits || (byte !== SEMICOLON && byte !== SPACE && byte !== TAB))
        throw broken();
      this.#place = byte === SEMICOLON ? "extension" : "blanks";
    }
    return "dropped";
  }

  #addDigit(value: number): Fate {
    this.#size = this.#size * 16 + value;
    this.#hasDigits = true;
    if (!Number.isSafeInteger(this.#size)) throw broken();
    return "kept";
  }

  #endLine(): Fate {
    const hadCr = this.#hasCr;
    if (this.#place === "trailers") this.#place = "end";
    else if (this.#place === "data-end") {
      // A size that is one too large swallows the CR, which would end up in the file.
      if (!hadCr && this.#sizeLineHadCr && this.#dataEndsInCr) throw broken();
      this.#place = "size";
    } else {
      if (!this.#hasDigits) throw broken();
      this.#place = this.#size > 0 ? "data" : "trailers";
      this.#sizeLineHadCr = hadCr;
    }
    this.#hasCr = this.#hasDigits = false;
    this.#skipped = 0;
    return hadCr ? "kept" : "completed";
  }
}
