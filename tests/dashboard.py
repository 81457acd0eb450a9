"""The page, as a test drives it."""

from urllib.parse import parse_qsl, urlsplit

from live import thumb

_AT_REST = """() => {
  const plot = document.getElementById("phase-portrait");
  const sentence = document.getElementById("sentence")?.textContent;
  return sentence && plot && !document.querySelector(".computing, .view:not([hidden]) .moving")
    && (location.href.endsWith(plot.dataset.drawn) || !plot.clientWidth);
}"""


class Dashboard:
    def __init__(self, page, root):
        self.page, self.root, self.errors, self.requests = page, root, [], []
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("request", lambda request: self.requests.append(request.url))

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def settled(self):
        self.page.wait_for_function(_AT_REST)
        return self

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()
        return self.settled()

    def drawn(self):
        """The fields of the scene that the portrait last painted."""
        return dict(parse_qsl(urlsplit(self["#phase-portrait"].get_attribute("data-drawn")).query))

    def box(self, name):
        return self[f'[data-parameter="{name}"] input.number']

    def type(self, name, text):
        self.box(name).fill(str(text))
        self.box(name).press("Enter")
        return self.settled()

    def hold(self, name, share, steps=8):
        """Press a slider's thumb and move it, without letting go."""
        left, right, y, x = thumb(self.page, name)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(left + share * (right - left), y, steps=steps)

    def drag(self, name, share, steps=8):
        self.hold(name, share, steps)
        self.page.mouse.up()
        return self.settled()

    def plot(self, plot_id, expression):
        return self[f"#{plot_id}"].evaluate(f"({{plot}}) => {expression}")

    def pixel(self, plot_id, *point):
        self[f"#{plot_id}"].scroll_into_view_if_needed()
        x, y = self.plot(plot_id, f"plot.view.toPixel({list(point)})")
        box = self[f"#{plot_id}"].bounding_box()
        return box["x"] + x, box["y"] + y

    def legend(self, plot_id):
        return self[f"#{plot_id} + .legend"]

    def excuse(self, words):
        """Drop the console errors that the test provoked."""
        self.errors[:] = [error for error in self.errors if words not in error]

    def saved(self, button):
        """The file that a button downloads."""
        with self.page.expect_download() as started:
            button.click()
        return started.value.path()
