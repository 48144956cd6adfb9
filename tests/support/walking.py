"""Going through the pages by what they say, and counting the screens and the fields filled in."""

from contextlib import nullcontext

from tests.support.cast import PASSWORD


class Walk:
    def __init__(self, page):
        self.page, self.screens, self.fields = page, 0, 0
        page.on("framenavigated", lambda _: setattr(self, "screens", self.screens + 1))

    def sign_in(self, username):
        self.page.goto("/")
        return self.fill({"Username": username, "Password": PASSWORD}).click("Sign in")

    def click(self, *names):
        for name in names:
            exact, near = (
                self.page.get_by_role("link", name=name, exact=exact).or_(
                    self.page.get_by_role("button", name=name, exact=exact)
                )
                for exact in (True, False)
            )
            near.first.wait_for()
            (exact if exact.count() else near).first.click()
            self.page.wait_for_load_state()
        return self

    def tab_to(self, words):
        for _ in range(60):
            self.page.keyboard.press("Tab")
            if self.page.evaluate(
                "document.activeElement.matches('a, button') ? document.activeElement.textContent : ''"
            ).startswith(words):
                with self.page.expect_navigation() if self.page.locator("a:focus").count() else nullcontext():
                    self.page.keyboard.press("Enter")
                return
        raise AssertionError(f"Tab never reaches “{words}”.")

    def fill(self, entries):
        for label, text in entries.items():
            field = self.page.get_by_label(label, exact=True)
            if text is True:
                field.check()
            elif field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(label=text)
            else:
                field.fill(text)
        self.fields += len(entries)
        return self

    def counted(self):
        """The screens and fields since the last count."""
        counts, self.screens, self.fields = (self.screens, self.fields), 0, 0
        return counts
