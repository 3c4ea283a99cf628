// Runs the verifier off the page's thread, where files can be read piece by piece.
// The other half is ../src/lib.rs.

async function load() {
  const response = await fetch("verifier.wasm");
  if (!response.ok) throw new Error(`verifier.wasm did not load (HTTP ${response.status})`);
  return response.arrayBuffer();
}

/** A fresh verifier that knows `files` by their indices, and gives its verdict to `report`. */
async function instantiate(files, report) {
  const offsets = files.map(() => 0);
  // WebAssembly hands over every 32-bit number as signed.
  const view = (start, length) => new Uint8Array(exports.memory.buffer, start >>> 0, length >>> 0);
  const page = {
    read_file(file, buffer, capacity) {
      const piece = files[file].slice(offsets[file], offsets[file] + (capacity >>> 0));
      const bytes = new Uint8Array(new FileReaderSync().readAsArrayBuffer(piece));
      view(buffer, capacity).set(bytes);
      offsets[file] += bytes.length;
      return bytes.length;
    },
    accept(id, exitCode, cycles, output, outputBytes) {
      const statement = {
        programId: view(id, 32).slice(),
        exitCode: exitCode >>> 0,
        cycles: BigInt.asUintN(64, cycles),
        output: view(output, outputBytes).slice(),
      };
      report({ statement });
    },
    refuse(reason, reasonBytes) {
      report({ refusal: new TextDecoder().decode(view(reason, reasonBytes)) });
    },
  };
  const { exports } = (await WebAssembly.instantiate(await load(), { page })).instance;
  return exports;
}

const jobs = {
  /** Answers with "key" or "proof" for each file. The verifier says what is wrong with a non-proof. */
  async sort(files) {
    const verifier = await instantiate(files);
    postMessage({ roles: files.map((_, index) => (verifier.is_key(index) ? "key" : "proof")) });
  },
  /** Answers with the statement that a key and a proof establish, or with a refusal. */
  async verify(files) {
    (await instantiate(files, (verdict) => postMessage(verdict))).verify(0, 1);
  },
};

onmessage = ({ data: { job, files } }) => {
  jobs[job](files).catch((error) => postMessage({ failure: error.message }));
};
