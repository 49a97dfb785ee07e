// Put a customer on the waiting list, where their time has no room.

import { checkbox, field, select } from "../ui/fields.js";

// Staff have to reach the customer, which takes longer than a checkout's 15 minutes.
const OFFER_HOURS = [1, 4, 24];

/** `read()` gives a request's fields for waiting, or null. */
export function waitingFields(onChange) {
  const hours = select(
    OFFER_HOURS.map((each) => [each, each === 1 ? "1 hour" : `${each} hours`]),
    4,
  );
  const offer = field("Hold a freed place for", hours, {
    hint: "Or until the cut-off. Ring the customer and confirm it in that time: Polyra does not tell them.",
  });
  offer.hidden = true;
  const box = checkbox("If there is no room, join the waiting list", false, (wanted) => {
    offer.hidden = !wanted;
    onChange();
  });
  const read = () => (offer.hidden ? null : { wait: true, hold_seconds: hours.value * 3600 });
  return { element: [box, offer], read };
}
