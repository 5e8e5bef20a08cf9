import { createHash } from "node:crypto";
import { createReadStream, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { GiB, MiB } from "../../shared/units";
import { startCli } from "../support/cli";
import { Seeded, startOrigin } from "../support/origin";

/** Kills a 5 GiB download on both sides of the marks where 32-bit offsets break. */
export async function resumeLargeFile() {
  const file = new Seeded("large", 5 * GiB);
  const root = mkdtempSync(join(tmpdir(), "sluice-soak-"));
  let stallAt = 0;
  const origin = await startOrigin((exchange) => exchange.send(file, { stallAt }));
  const get = (connections: string) =>
    startCli(["get", `${origin.url}/large.bin`, "--connections", connections], root);
  const stops = [2 * GiB - MiB, 2 * GiB + MiB, 4 * GiB - MiB, 4 * GiB + MiB];
  for (stallAt of stops) {
    const run = get("1");
    while (
      !origin.log.some(({ start, sent }) => start + sent >= stallAt) &&
      run.child.exitCode === null
    )
      await sleep(50);
    await sleep(1000);
    run.child.kill("SIGKILL");
    await run.ended;
  }
  stallAt = Infinity;
  const { code, stderr } = await get("16").ended;
  await origin.close();
  const hash = createHash("sha256");
  if (code === 0)
    await pipeline(createReadStream(join(root, "large.bin"), { highWaterMark: 4 * MiB }), hash);
  rmSync(root, { recursive: true });
  const isRight = hash.digest("hex") === file.digest();
  const twice = (origin.sent - file.size) / MiB;
  return {
    passed: isRight && twice < 256,
    report: `5 GiB, killed ${stops.length} times around 2 and 4 GiB: ${isRight ? "right" : `WRONG ${stderr}`} bytes, ${twice.toFixed(1)} MiB fetched twice`,
  };
}
