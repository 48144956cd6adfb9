// On any page: sends the readings that this browser still holds, and names those that need the technician.
import { outbox } from "./outbox.js";

const notice = document.getElementById("unsent");
const isOnThisPage = ({ url }) => document.querySelector(`[data-save="${url}"]`);

function item(entry) {
  const link = Object.assign(document.createElement("a"), {
    href: entry.page,
    textContent: `“${entry.text}” at ${entry.label}`,
  });
  const discard = Object.assign(document.createElement("button"), {
    className: "link",
    textContent: "Discard",
  });
  discard.onclick = () => outbox.drop(entry);
  const line = document.createElement("li");
  line.append(link, ` ${entry.refused} `, entry.refused ? discard : "");
  return line;
}

outbox.addEventListener("change", () => {
  const stuck = [...outbox.entries.values()].filter((one) =>
    (one.refused || !one.ready || outbox.trouble) && !isOnThisPage(one)
  );
  notice.hidden = !stuck.length;
  notice.querySelector("ul").replaceChildren(...stuck.slice(0, 10).map(item));
});
outbox.send();
