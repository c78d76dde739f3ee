// Tables are unfolded on paper, and folded again after.
function unfoldForPrint() {
  let folded = [];
  function setPrinting(isPrinting) {
    if (isPrinting) folded.push(...document.querySelectorAll("details:not([open])"));
    for (const details of folded) details.open = isPrinting;
    if (!isPrinting) folded = [];
  }
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
  const paper = matchMedia("print");
  paper.addEventListener("change", () => setPrinting(paper.matches));
  setPrinting(paper.matches);
}
