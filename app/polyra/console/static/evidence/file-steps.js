// Choose a file of orders and confirm its columns, for an upload or an import.

import { Problem, poolPath, upload } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { explain } from "../lib/errors.js";
import { percent } from "../lib/format.js";
import { button, card } from "../ui/parts.js";
import { loading, notice } from "../ui/states.js";
import { withLabels } from "./column-fields.js";
import { columnsForm } from "./columns.js";

const PREVIEW_BYTES = 2_000_000;

/**
 * Gives the `picker` and the `steps` that follow it. Once the columns are confirmed,
 * `use(options, send)` is called, where `send(address, query)` posts the whole file.
 */
export function fileSteps(pool, { signal, forImport = false, use }) {
  const steps = h("div.stack");
  const picker = h("input", { type: "file", onchange: choose });
  let [turn, last] = [0, {}]; // `last` has the file's name, and what was chosen for it

  function choose() {
    const [file] = picker.files;
    picker.value = ""; // or choosing it again, once mended, would not count as a change
    if (file) begin(file, file.name === last.name ? last.options : {});
  }

  /** A browser will not read a file that has changed since it was chosen. */
  async function post(address, file, part, settings) {
    return upload(address, part, { ...settings, signal }).catch(async (error) => {
      if (error.code !== "unreachable" || (await isReadable(file))) throw error;
      const detail = `“${file.name}” has changed. Choose it again: your settings here are kept.`;
      throw new Problem({ code: "file_changed", detail });
    });
  }

  async function begin(file, given) {
    const [start, own] = [head(file), ++turn];
    const partial = start.size < file.size;
    // Nothing that a preview shows depends on the length of a period, which is still to be asked.
    const period = pool.config.schedule || forImport ? null : "1d";
    function preview(options) {
      last = { name: file.name, options };
      const query = {
        ...options,
        period: options.period ?? period,
        partial,
        for_import: forImport,
      };
      return post(poolPath(pool.name, "history", "preview"), file, start, { query });
    }
    const source = {
      partial,
      forImport,
      preview,
      restart: (options) => begin(file, options),
      send: (options, status) => send(file, options, status),
    };
    function columns(first) {
      const options = {
        ...first.options,
        period: given.period,
        accepted_only: given.accepted_only,
      };
      const subtitle = `Of “${file.name}”. Polyra has guessed; correct anything that is wrong.`;
      return card(
        { title: "Check the columns", subtitle },
        columnsForm(pool, { ...first, options }, source),
      );
    }
    function refusal(error) {
      last = {};
      const again = async () => ((await isReadable(file)) ? begin(file, {}) : picker.click());
      return [
        notice("bad", withLabels(explain(error))),
        h(
          "div.actions",
          button("Try again", again),
          button("Choose a file…", () => picker.click()),
        ),
      ];
    }
    fill(steps, loading("Reading the first rows…"));
    let first = await preview(given).catch((error) => ({ error }));
    // The mended file may have other columns.
    if (first.problem && !hasColumns(first))
      first = await preview({}).catch((error) => ({ error }));
    if (own === turn) fill(steps, first.error ? refusal(first.error) : columns(first));
  }

  async function send(file, options, status) {
    last = { name: file.name, options };
    if (!(await isReadable(file))) picker.click();
    await use(options, (address, query) => withProgress(address, file, query, status));
  }

  function withProgress(address, file, query, status) {
    const [meter, words] = [
      h("progress", { value: 0, "aria-label": "Upload" }),
      h("p.small", { role: "status" }, "Sending…"),
    ];
    function onProgress(share) {
      words.textContent =
        share < 1
          ? `Sending: ${percent(Math.floor(share * 100) / 100)}`
          : "Sent. Polyra is reading the orders…";
      if (share < 1) meter.value = share;
      else meter.removeAttribute("value");
    }
    fill(status, meter, words);
    return post(address, file, file, { query, onProgress }).finally(() => fill(status));
  }

  return { picker, steps };
}

/** A workbook or an archive cannot be read from its start alone. */
const head = (file) =>
  /\.(csv|tsv|txt|gz)$/i.test(file.name) ? file.slice(0, PREVIEW_BYTES) : file;

const isReadable = (file) =>
  file
    .slice(0, 1)
    .arrayBuffer()
    .then(
      () => true,
      () => false,
    );

function hasColumns({ columns, options }) {
  const named = Object.entries(options).flatMap(([name, value]) =>
    name.endsWith("_column") && name !== "uses_column" ? value : [],
  );
  return named.every((each) => columns.some(({ name }) => name === each));
}
