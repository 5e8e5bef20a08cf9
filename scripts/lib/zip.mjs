import { crc32, deflateRawSync } from "node:zlib";

const VERSION = 20;
const DEFLATE = 8;
/** 1 January 1980, so that the same files give the same archive. */
const DATE = 0x21;

const short = (value) => Buffer.from(Uint16Array.of(value).buffer);
const long = (value) => Buffer.from(Uint32Array.of(value).buffer);

/** A small ZIP, without a `zip` command, which Windows lacks. `files` maps ASCII paths to bytes. */
export function zipOf(files) {
  let body = Buffer.alloc(0);
  let directory = Buffer.alloc(0);
  for (const [path, bytes] of files) {
    const name = Buffer.from(path);
    const packed = deflateRawSync(bytes);
    const facts = [
      ...[VERSION, 0, DEFLATE, 0, DATE].map(short),
      ...[crc32(bytes), packed.length, bytes.length].map(long),
      ...[name.length, 0].map(short),
    ];
    // A comment, a disk's number and attributes are left empty.
    const place = [Buffer.alloc(10), long(body.length)];
    const entry = [long(0x02014b50), short(VERSION), ...facts, ...place, name];
    directory = Buffer.concat([directory, ...entry]);
    body = Buffer.concat([body, long(0x04034b50), ...facts, name, packed]);
  }
  const counts = [0, 0, files.size, files.size].map(short);
  const end = [long(0x06054b50), ...counts, long(directory.length), long(body.length), short(0)];
  return Buffer.concat([body, directory, ...end]);
}
