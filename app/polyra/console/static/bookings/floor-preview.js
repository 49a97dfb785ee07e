// What an override would do to the floor, said before it is made.

import { Problem, post } from "../lib/api.js";
import { shortDay } from "../lib/dates.js";
import { fill, h } from "../lib/dom.js";
import { explain } from "../lib/errors.js";
import { count, percentDown } from "../lib/format.js";
import { notice } from "../ui/states.js";

/** `question()` gives the body of a preview, or nothing. It may throw while a form is unfinished. */
export function floorPreview(pool, question) {
  const element = h("div.floor-preview", { role: "status" });
  let asked = 0;

  async function refresh() {
    const turn = ++asked;
    fill(element);
    let body;
    try {
      body = question();
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
    }
    if (!body) return;
    const content = await post("/arrivals/preview", { pool: pool.name, ...body }).then(
      describe,
      (error) => notice("warn", explain(error)),
    );
    if (turn === asked) fill(element, content);
  }
  return { element, refresh };
}

function describe({ fit, left, guarantee_changes: changes }) {
  if (!fit) return notice("warn", "There is no room, even with an override. Choose another time.");
  const staying = left > 0 && `Only ${count(fit, "booking")} would fit, the dearest first. `;
  return changes.length
    ? notice("warn", staying, changes.map(floorChange).join(" "))
    : notice(staying ? "warn" : "info", staying, "No guarantee changes.");
}

function floorChange({ date, name, was, now }) {
  const which = date ? [shortDay(date), name].filter(Boolean).join(", ") : "The open period";
  if (now === null) return `${which} would lose its guarantee of ${percentDown(was)}.`;
  const way = was === null ? "be" : `${now < was ? "fall" : "rise"} from ${percentDown(was)} to`;
  return `${which}: its guarantee would ${way} ${percentDown(now)}.`;
}
