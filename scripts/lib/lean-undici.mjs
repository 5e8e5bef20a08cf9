/** Sluice speaks HTTP/1.1 and sends no bodies, so undici never reaches these. */
const UNREACHED = /(?:client-h2|web\/fetch\/body)\.js$/;

const STUB = "\0unreached.cjs";

/** Leaves out two thirds of undici's client, and the Node modules that they would load at start. */
export const leanUndici = {
  name: "lean-undici",
  enforce: "pre",
  resolveId: (source, importer) =>
    UNREACHED.test(source) && /undici[\\/]lib[\\/]dispatcher/.test(importer ?? "") ? STUB : null,
  load: (id) =>
    id === STUB
      ? 'module.exports = () => { throw new Error("This part of undici is not bundled."); };'
      : null,
};
