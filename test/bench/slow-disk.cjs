// Preloaded into `sluice get`: its writes then queue for a disk of SLOW_DISK_RATE bytes a second.
const fs = require("node:fs");

const rate = Number(process.env.SLOW_DISK_RATE);
const { writev } = fs;
let freeAt = 0;

fs.writev = Object.defineProperties((descriptor, buffers, position, done) => {
  const bytes = buffers.reduce((sum, buffer) => sum + buffer.length, 0);
  freeAt = Math.max(freeAt, performance.now()) + (bytes / rate) * 1000;
  setTimeout(writev, freeAt - performance.now(), descriptor, buffers, position, done);
}, Object.getOwnPropertyDescriptors(writev));
