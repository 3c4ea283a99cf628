// Takes the files, has worker.js check them, and shows the verdict.
// Whatever comes from a file is shown through `textContent`, so it is never markup.
"use strict";

/** Of a longer output, only this much is shown. */
const SHOWN_BYTES = 4096;

const files = { key: null, proof: null };
/** The worker's answer about `files`, or null while there is none. */
let answer = null;
/** The check that is running. */
let checking = null;
let drops = Promise.resolve();

const element = (id) => document.getElementById(id);
const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

/** Control characters and invisible ones, which could reorder or hide text, become escapes. */
const visible = (text) =>
  text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (found) => `\\u{${found.codePointAt(0).toString(16)}}`);

/** If `isCut`, the bytes may end within a character. */
function asText(bytes, isCut) {
  const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  try {
    return visible(decoder.decode(bytes, { stream: isCut }));
  } catch {
    return "(not UTF-8)";
  }
}

/** Runs `job` in a worker of its own, and gives `done` its answer unless it is terminated. */
function start(job, files, done) {
  let worker;
  try {
    worker = new Worker("worker.js");
  } catch {
    done({ failure: "the page must be served over HTTP, and not opened as a file" });
    return null;
  }
  worker.onmessage = worker.onerror = ({ data }) => {
    worker.terminate();
    done(data ?? { failure: "worker.js did not load" });
  };
  worker.postMessage({ job, files });
  return worker;
}

/** Forgets the verdict, and any check that is under way. */
function reset(failure) {
  checking?.terminate();
  answer = failure ? { failure } : null;
  show();
}

function take(role, file) {
  files[role] = file;
  element(`${role}-name`).textContent = visible(file.name);
}

function check() {
  reset();
  if (!files.key || !files.proof) return;
  checking = start("verify", [files.key, files.proof], (verdict) => {
    answer = verdict;
    show();
  });
}

async function takeDropped(dropped) {
  const oneOfEach = "drop one key and one proof";
  if (dropped.length > 2) return reset(oneOfEach);
  const { roles, failure } = await new Promise((done) => start("sort", dropped, done));
  if (failure || roles[0] === roles[1]) return reset(failure ?? oneOfEach);
  roles.forEach((role, index) => take(role, dropped[index]));
  check();
}

/** The state of the page and the sentence for it, with the statement if that is to be shown. */
function verdict() {
  if (!answer) {
    const missing = Object.keys(files).filter((role) => !files[role]);
    if (missing.length === 0) return ["checking", "Checking…"];
    return ["waiting", `Waiting for a ${missing.join(" and a ")}.`];
  }
  const { statement, refusal, failure } = answer;
  if (refusal) return ["refused", `Refused: ${refusal}.`];
  if (!statement) return ["unchecked", `Not checked: ${failure}`];

  const id = hex(statement.programId);
  const expected = element("expected-id").value.trim().toLowerCase().replace(/^0x/, "");
  if (expected && expected !== id) {
    return ["refused", `Refused: the key is for program ${id}, which is not the one you expect.`];
  }
  if (statement.exitCode !== 0) {
    const code = statement.exitCode;
    return ["guest-failed", `The proof shows a run that failed, with exit code ${code}.`, statement];
  }
  return ["accepted", "Valid: on some private input, this program gave this output.", statement];
}

function show() {
  const [state, sentence, statement] = verdict();
  element("verdict").dataset.state = state;
  element("verdict").textContent = sentence;
  element("statement").hidden = !statement;
  if (statement) showStatement(statement);
}

function showStatement({ programId, exitCode, cycles, output }) {
  const shown = output.slice(0, SHOWN_BYTES);
  const view = new DataView(shown.buffer);
  const words = Array.from({ length: shown.length >> 2 }, (_, at) => view.getUint32(4 * at, true));
  const cut = shown.length < output.length ? `, of which ${SHOWN_BYTES} are shown` : "";
  const texts = {
    "program-id": hex(programId),
    "exit-code": exitCode,
    cycles: cycles.toLocaleString("en"),
    "output-size": `${output.length} bytes${cut}`,
    "output-hex": hex(shown),
    "output-words": output.length % 4 === 0 ? words.join(", ") : "(not whole words)",
    "output-text": asText(shown, cut !== ""),
  };
  for (const [id, text] of Object.entries(texts)) element(id).textContent = text;
  URL.revokeObjectURL(element("save").href);
  // With this type, a browser that is told to open the link still only saves it.
  const file = new Blob([output], { type: "application/octet-stream" });
  element("save").href = URL.createObjectURL(file);
}

for (const role of Object.keys(files)) {
  element(role).onchange = ({ target }) => {
    if (target.files.length === 0) return;
    take(role, target.files[0]);
    // Otherwise choosing the same file again, once it has changed, would do nothing.
    target.value = "";
    check();
  };
}
element("expected-id").oninput = show;
ondragover = (event) => event.preventDefault();
ondrop = (event) => {
  const dropped = [...event.dataTransfer.files];
  if (dropped.length === 0) return;
  event.preventDefault();
  // In the order in which they were dropped.
  drops = drops.then(() => takeDropped(dropped));
};
