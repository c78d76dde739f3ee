// The moment and the flow that the controls choose, and what holds then.
const MOST_LISTED = 5;

function listed(names) {
  const more = names.length - MOST_LISTED;
  return more > 1 ? `${names.slice(0, MOST_LISTED).join(", ")} and ${more} more` : names.join(", ");
}

class Clock {
  constructor(form, data, onChange) {
    [this.slider, this.wholeTime] = form.querySelectorAll(".slider input");
    Object.assign(this, { form, data, onChange, player: 0 });
    const amountsOf = (flows) => Object.entries(flows).map(([i, text]) => [Number(i), Number(text.replaceAll(",", ""))]);
    this.totals = (data.flows ?? []).map((flows) => amountsOf(flows).filter(([i]) => i < data.tails.length));
    this.greatest = this.totals.flat().reduce((top, [, amount]) => Math.max(top, amount), 0);
    this.slider?.addEventListener("input", () => this.show(this.slider.valueAsNumber));
    this.wholeTime?.addEventListener("input", () => this.play(false));
    form.elements.play?.addEventListener("click", () => this.play(!this.player));
  }

  // 0 is the flow before the strikes, and 1 is that after.
  get side() {
    return Number(this.form.elements.flow?.value !== "0");
  }

  // It is null for the whole time.
  get moment() {
    return !this.slider || this.wholeTime.checked ? null : this.slider.valueAsNumber;
  }

  holds(spans) {
    const moment = this.moment;
    return moment === null || spans.some(([first, stop]) => first <= moment && (stop === null || moment < stop));
  }

  // A strike is shown only with the flow that it causes.
  shows(mark) {
    return mark.style !== "struck" || (this.side && (!mark.spans || this.holds(mark.spans)));
  }

  get marks() {
    return this.data.marks.filter((mark) => this.shows(mark));
  }

  get badges() {
    return this.data.badges.filter((mark) => this.shows(mark));
  }

  get closedArcs() {
    return Object.keys(this.data.hazards).filter((i) => this.holds(this.data.hazards[i])).map(Number);
  }

  // Each arc that carries flow, with its share of the greatest.
  get shares() {
    if (this.moment === null) return (this.totals[this.side] ?? []).map(([i, amount]) => [i, amount / this.greatest]);
    const digit = Math.floor(this.moment / this.data.stride);
    const flows = Object.entries(this.data.moments[this.side]);
    return flows.map(([i, digits]) => [Number(i), parseInt(digits[digit] ?? "0", 36) / 35]).filter(([, share]) => share);
  }

  // A zone's name, and how it stands.
  zoneLabel(number) {
    const { name, note } = this.data.zones[number];
    const atHome = this.moment === null ? null : this.data.atHome[this.side][number]?.[this.moment];
    if (atHome != null) return `${name}: ${atHome} at home`;
    return note && this.side && this.moment === null ? `${name}, ${note}` : name;
  }

  get reading() {
    const time = this.data.times?.[this.moment] ?? `Period ${this.moment}`;
    const out = this.data.out[this.side]?.[this.moment];
    return out === undefined ? time : `${time} · ${out} out`;
  }

  get caption() {
    const { streets, names, times, tails, hasPlan, strikesCalled } = this.data;
    const which = hasPlan ? `, ${this.side ? "after" : "before"} the ${strikesCalled}` : "";
    if (this.moment === null) return this.slider || which ? `Showing the totals${this.slider ? " over the whole time" : ""}${which}.` : "";
    const called = (i) => streets[i] ?? (i < tails.length ? "" : "node ") + names[i];
    const struck = this.marks.filter((mark) => mark.spans && mark.number).map((mark) => mark.place);
    const closed = [...new Set(this.closedArcs.map((i) => (Object.keys(streets).length ? streets[i] ?? "unnamed roads" : called(i))))];
    const down = [...struck, ...(closed.length ? [`by a hazard, ${listed(closed)}`] : [])];
    const when = times ? `at ${times[this.moment]}` : `in period ${this.moment}`;
    return `Showing the flow ${when}${which}.${down.length ? ` Down: ${down.join("; ")}.` : ""}`;
  }

  show(moment) {
    if (!this.slider) return;
    this.slider.value = moment;
    this.wholeTime.checked = false;
    this.play(false);
  }

  play(isOn) {
    const { slider, wholeTime } = this;
    const last = Number(slider.max);
    clearInterval(this.player);
    this.form.elements.play.textContent = isOn ? "Pause" : "Play";
    if (isOn && (wholeTime.checked || slider.valueAsNumber === last)) slider.value = 0;
    if (isOn) wholeTime.checked = false;
    const tick = () => {
      slider.value = Math.min(last, slider.valueAsNumber + Math.ceil(last / 150));
      if (slider.valueAsNumber === last) this.play(false);
      this.onChange();
    };
    this.player = isOn && setInterval(tick, clamp(9000 / (last + 1), 90, 700));
    this.onChange();
  }
}
