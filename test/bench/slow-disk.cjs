// Preloaded into `sluice get`: its writes then queue for a disk of SLOW_DISK_RATE bytes a second.
const { promises } = require("node:fs");
const { setTimeout: sleep } = require("node:timers/promises");

const rate = Number(process.env.SLOW_DISK_RATE);
const { open } = promises;
let freeAt = 0;

promises.open = async (...args) => {
  const file = await open(...args);
  const writev = file.writev.bind(file);
  file.writev = async (buffers, position) => {
    const bytes = buffers.reduce((sum, buffer) => sum + buffer.length, 0);
    freeAt = Math.max(freeAt, performance.now()) + (bytes / rate) * 1000;
    await sleep(freeAt - performance.now());
    return writev(buffers, position);
  };
  return file;
};
