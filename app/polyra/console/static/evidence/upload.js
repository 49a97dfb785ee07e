// Upload past orders: choose a file, confirm its columns, and get a recommendation.

import { get, nullOn, Problem, poolPath, request, upload } from "../lib/api.js";
import { dayRange, moment, zoneOf } from "../lib/dates.js";
import { fill, h } from "../lib/dom.js";
import { explain, sentence } from "../lib/errors.js";
import { count, number, percent } from "../lib/format.js";
import { reload } from "../lib/router.js";
import { confirmAction } from "../ui/dialog.js";
import { field } from "../ui/fields.js";
import { button, card } from "../ui/parts.js";
import { loading, notice, toast } from "../ui/states.js";
import { withLabels } from "./column-fields.js";
import { columnsForm } from "./columns.js";
import { comparison } from "./comparison.js";

const PREVIEW_BYTES = 2_000_000;
const PURPOSE =
  "With last year’s orders, Polyra knows what to expect from the first day, and can recommend a setting. It books nobody, and keeps only counts: no names, addresses or order numbers.";

export async function uploadTab(pool, _, signal) {
  const path = poolPath(pool.name, "history");
  const earlier = () => get(path).catch(nullOn("history_not_found"));
  const stored = await earlier();
  const [summary, steps] = [h("div", stored && storedOrders(pool, stored)), h("div.stack")];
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
    const period = pool.config.schedule ? null : "1d";
    function preview(options) {
      last = { name: file.name, options };
      const query = { ...options, period: options.period ?? period, partial };
      return post(`${path}/preview`, file, start, { query });
    }
    const source = {
      partial,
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
    async function store() {
      const learned = await withProgress(file, options, status);
      fill(summary, storedOrders(pool, learned));
      fill(steps, comparison(pool, signal));
      toast("The orders are uploaded.");
    }
    const before = await earlier(); // a colleague may have uploaded meanwhile
    if (!before) return store();
    const trial = { ...options, dry_run: true, accepted_only: false }; // the estimate is slow
    askToReplace(before, await withProgress(file, trial, status), store);
  }

  function withProgress(file, query, status) {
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
    return post(path, file, file, { query, onProgress }).finally(() => fill(status));
  }

  const hint =
    "A CSV or Excel export with a row for each order, zipped or not, up to 128 MB. Polyra asks before it replaces an earlier upload.";
  return [
    card(
      { title: "Upload past orders" },
      h("p.muted.prose", PURPOSE),
      field("File of orders", picker, { hint }),
      summary,
    ),
    steps,
  ];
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
    name.endsWith("_column") ? value : [],
  );
  return named.every((each) => columns.some(({ name }) => name === each));
}

const taught = ({ arrivals, learned_orders }) => learned_orders ?? arrivals;

function askToReplace(before, after, action) {
  confirmAction({
    title: `Replace ${count(taught(before), "order")} with ${number(taught(after))}?`,
    body: h(
      "p",
      `Polyra will forget the upload that covers ${dayRange(before.from, before.to)}, `,
      `and learn from this one, which covers ${dayRange(after.from, after.to)}. `,
      "To learn from both, upload them together in a zip.",
    ),
    label: "Replace the orders",
    danger: taught(after) < taught(before),
    action,
  });
}

function storedOrders(pool, stored) {
  const { from, to, uploaded_at, skipped_rows, notes = [] } = stored;
  return notice(
    "info",
    h(
      "div.card-head",
      h(
        "div.stack.close",
        h(
          "p",
          h("strong", `Polyra has learned from ${count(taught(stored), "order")}`),
          `, ${dayRange(from, to)}. `,
          uploaded_at && `Uploaded on ${moment(uploaded_at, zoneOf(pool))}. `,
          skipped_rows > 0 && `It left out ${count(skipped_rows, "row")} that it could not read.`,
        ),
        notes.map((note) => h("p.small", sentence(withLabels(note)))),
      ),
      button("Forget them…", () => askToForget(pool)),
    ),
  );
}

function askToForget(pool) {
  confirmAction({
    title: "Forget the uploaded orders?",
    body: h("p", "Polyra goes on learning from this pool’s own bookings."),
    label: "Forget the orders",
    danger: true,
    async action() {
      await request("DELETE", poolPath(pool.name, "history"));
      toast("The uploaded orders are forgotten.");
      reload();
    },
  });
}
