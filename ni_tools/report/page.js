// The period slider. Without this script it stays hidden, and the map shows every strike.
for (const controls of document.querySelectorAll(".slider")) {
  const [slider, all] = controls.querySelectorAll("input");
  const marks = controls.parentElement.querySelectorAll("[data-down]");
  const update = () => {
    const period = Number(slider.value);
    const names = [];
    for (const mark of marks) {
      const spans = mark.dataset.down.split(" ").map((span) => span.split("-").map(Number));
      const down = spans.some(([first, last]) => first <= period && period <= last);
      mark.classList.toggle("up", !down && !all.checked);
      if (down && mark.matches(".struck")) names.push(mark.textContent.replace(/: down in [^:]*$/, ""));
    }
    controls.querySelector("output").textContent = all.checked
      ? "Showing every strike. Move the slider to see one period."
      : `Down in period ${period}: ${names.join(", ") || "nothing"}`;
  };
  slider.addEventListener("input", () => {
    all.checked = false;
    update();
  });
  all.addEventListener("input", update);
  controls.hidden = false;
  update();
}
