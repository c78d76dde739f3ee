// The search for a street, and the rows of the tables that show themselves on the map.
const MOST_SUGGESTED = 30;

// Capitals and accents do not matter.
function plain(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("ß", "ss").trim();
}

function streetIndex(data) {
  const pieces = new Map();
  for (const [i, name] of Object.entries(data.streets)) {
    if (!pieces.has(name)) pieces.set(name, []);
    pieces.get(name).push(Number(i));
  }
  return [...pieces].map(([name, arcs]) => ({ name, arcs, key: plain(name) }));
}

// The best come first: the whole name, then an id, then the start of a name, then any part.
function matches(data, streets, typed) {
  const key = plain(typed);
  const rank = (street) => (street.key === key ? 0 : street.key.startsWith(key) ? 2 : 3);
  const found = streets.filter((street) => street.key.includes(key)).map((street) => ({ ...street, rank: rank(street) }));
  const id = data.names.indexOf(typed.trim());
  if (id >= 0) found.push({ name: data.names[id], arcs: [id], rank: 1 });
  return found.sort((a, b) => a.rank - b.rank || a.name.localeCompare(b.name));
}

function listenToSearch(map, number) {
  const { data, form } = map;
  const [box, list, status] = ["[name=street]", "datalist", ".found"].map((selector) => form.querySelector(selector));
  const streets = streetIndex(data);
  list.id = `streets-${number}`;
  box.setAttribute("list", list.id);

  // While it is typed, the map moves only to a street that is sure.
  function search(isAsked) {
    const found = box.value.trim() ? matches(data, streets, box.value) : [];
    list.replaceChildren(...found.slice(0, MOST_SUGGESTED).map(({ name }) => new Option(name)));
    const best = isAsked || found.length === 1 || found[0]?.rank === 0 ? found[0] : undefined;
    const others = found.length ? `${found.length} streets match` : "No street or id matches";
    status.textContent = box.value.trim() ? best?.name ?? others : "";
    map.point(best?.arcs ?? []);
  }

  box.addEventListener("input", () => search(false));
  box.addEventListener("keydown", (event) => event.key === "Enter" && search(true));
  form.addEventListener("submit", (event) => event.preventDefault());
}

function listenToRows(map) {
  for (const row of map.form.closest("section").querySelectorAll("[data-subject], [data-moment]")) {
    row.addEventListener("click", () => {
      const { subject, moment } = row.dataset;
      if (moment) map.clock.show(Number(moment));
      if (subject) map.point(subject.split(" ").map(Number));
      map.canvas.scrollIntoView({ block: "center" });
    });
    row.addEventListener("keydown", (event) => event.key === "Enter" && row.click());
  }
}
