# A unit's result in DWSIM: its Results tab, its window of plots and tables, its charts and its hover table.
#
# A toolkit is one of the modules result_eto, result_classic and result_avalonia.
import link
import measures
import wire
from System import Convert, Environment

NO_RESULT = "This unit has not been solved with its present settings."


def is_for_hover_table():
    """Whether DWSIM is painting the table that floats under the pointer.

    That table prints the names of a unit's properties as they are, and has no hook of its own. Those names
    are keys that saved flowsheets hold, so it alone is given labels in their place.
    """
    return "FloatingTableGraphic" in Environment.StackTrace


class Results(object):
    def __init__(self, unit):
        self.unit = unit
        self.browser = None
        self.message = ""  # of the last button that was pressed
        self.hover = {}  # the value and the unit of each of the hover table's labels
        self._state, self._replies = None, {}

    def state(self):
        """All that the worker's answers depend on."""
        unit, flowsheet = self.unit, self.unit.target.FlowSheet
        system = measures.describe(flowsheet and flowsheet.FlowsheetOptions.SelectedUnitSystem)
        return unit.result, unit.settings, system, [port.graphic.Tag for port in unit.attached()]

    def ask(self, request, **fields):
        """Answers are kept, because DWSIM asks for a chart or the hover table each time that it paints."""
        state = self.state()
        if state != self._state:
            self._state, self._replies = state, {}
        replies, key = self._replies, wire.dumps([request, fields])
        if key not in replies:
            replies[key] = self.unit.ask(request, result=state[0], **fields)
        return replies[key]

    def hover_labels(self):
        try:
            rows = self.ask("hover")["rows"]
        except Exception as error:  # to raise while DWSIM paints would end it
            rows = [["Problem", link.explain(error), ""]]
        # The space sets a label apart from every key, such as "Result".
        self.hover = {label + " ": (value, unit) for label, value, unit in rows}
        return [row[0] + " " for row in rows]

    def chart_names(self):
        return self.ask("result_contents")["charts"] if self.unit.result else []

    def chart(self, name):
        import charts

        return charts.model(self.ask("chart", chart=name or ""))

    def page(self, toolkit):
        """The content of the Results tab."""
        page = toolkit.Page()
        try:
            if self.unit.result:
                self._fill(page, toolkit)
            else:
                page.remark(NO_RESULT)
                self._add_buttons(page, [])  # a unit that fails can still be saved as a case
        except Exception as error:
            page.remark(link.explain(error))
        self.notice_change()
        return page.finished()

    def _fill(self, page, toolkit):
        contents, charts = self.ask("result_contents"), self.chart_names()
        buttons = []
        if charts:
            buttons.append(("Plots", "Opens a window with every plot.", lambda: self.browse(toolkit, 0)))
        if contents["tables"]:
            hint = "Opens a window with every table."
            buttons.append(("Tables", hint, lambda: self.browse(toolkit, len(charts))))
        self._add_buttons(page, buttons)
        for kind, content in contents["blocks"]:
            getattr(page, kind)(content)

    def _add_buttons(self, page, first):
        buttons = first + self.unit.actions.of_results()
        if buttons:
            page.buttons([(label, hint, self.guarded(press)) for label, hint, press in buttons])
        if self.message:
            page.remark(self.message)

    def guarded(self, press):
        """An exception in a control's event would end DWSIM."""

        def handler(sender, event):
            try:
                press()
            except Exception as error:
                self.unit.complain(link.explain(error))

        return handler

    def browse(self, toolkit, index):
        if self.browser is None or self.browser.window.is_closed:
            self.browser = Browser(self, toolkit)
        self.browser.refresh(index)
        self.browser.window.show()

    def notice_change(self):
        """An open window follows the result."""
        browser = self.browser
        if browser and not browser.window.is_closed and browser.state != self.state():
            browser.state = self.state()
            browser.window.later(browser.refresh)


class Browser(object):
    """A window with a list of the plots and the tables, and beside it the one that is chosen."""

    def __init__(self, results, toolkit):
        self.results, self.toolkit = results, toolkit
        self.state, self.labels, self.chosen = None, [], None
        self.window = toolkit.Window(self._choose)

    def refresh(self, index=None):
        self.state, self.labels = self.results.state(), []
        try:
            if self.results.unit.result:
                contents = self.results.ask("result_contents")
                self.labels = ["Plot: " + name for name in contents["charts"]]
                self.labels += ["Table: " + title for title in contents["tables"]]
        except Exception as error:
            self.results.unit.complain(link.explain(error))
        if index is None:
            index = self.labels.index(self.chosen) if self.chosen in self.labels else 0
        self.window.list("%s: results" % self.results.unit.target.GraphicObject.Tag, self.labels)
        if self.labels:
            self.window.select(index)
        else:
            self.window.display(self.toolkit.message(NO_RESULT))

    def _choose(self, index):
        if not 0 <= index < len(self.labels):
            return
        self.chosen = self.labels[index]
        try:
            self.window.display(self._view(index))
        except Exception as error:
            self.window.display(self.toolkit.message(link.explain(error)))

    def _view(self, index):
        results, toolkit = self.results, self.toolkit
        names = results.chart_names()
        if index >= len(names):
            table = results.ask("result_table", index=index - len(names))
            lines = ["\t".join(row) for row in [table["headings"]] + table["rows"]]
            return toolkit.table_view(table, self.results.guarded(lambda: self.window.copy("\n".join(lines))))
        if toolkit.chart_view:
            return toolkit.chart_view(results.chart(names[index]))
        return toolkit.picture_view(
            Convert.FromBase64String(results.ask("picture", chart=names[index])["png"])
        )
