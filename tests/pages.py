"""Reads a page's map back from the browser."""

INK = """
const canvas = document.querySelector("canvas"), [wanted, done] = arguments;
requestAnimationFrame(() => {
  const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data, found = [];
  for (let at = 0; at < pixels.length; at += 4)
    if (pixels[at + 3] > 200 && wanted.every((value, k) => Math.abs(pixels[at + k] - value) < 6))
      found.push([(at / 4) % canvas.width - canvas.width / 2, Math.floor(at / 4 / canvas.width) - canvas.height / 2]);
  done(found);
});
"""
STRUCK, FLOW = [0xC4, 0x3C, 0x00], [0x7F, 0xB2, 0xD9]


def ink(browser, colour):
    """The map's pixels of a colour, from its centre."""
    return browser.execute_async_script(INK, colour)


def view(browser):
    ink(browser, STRUCK)
    return list(map(float, browser.find_element("css selector", ".live").get_attribute("data-view").split()))
