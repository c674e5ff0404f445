// Usage: node wasi.cjs PROGRAM
// Runs a WebAssembly program that was built for WASI, and exits as it does.
const { readFileSync } = require("node:fs");
const { WASI } = require("node:wasi");

const system = new WASI({ version: "preview1", returnOnExit: true });
const program = new WebAssembly.Module(readFileSync(process.argv[2]));
process.exit(
    system.start(new WebAssembly.Instance(program, { wasi_snapshot_preview1: system.wasiImport })),
);
