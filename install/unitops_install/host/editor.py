# Shows the worker's form on a panel of any of DWSIM's interfaces, and sends each edit back.
import actions
import link

_SOLVED = "Solved. The answer is under Results."


class Editor(object):
    def __init__(self, unit, panel):
        self.unit = unit
        self.panel = panel
        self.set_status = None
        self.is_ready = False
        self.is_outdated = False  # a box that is being typed in is not rebuilt until Enter
        self.shown = None  # what the Results tab was filled from
        unit.editor = self
        panel.on_enter = self._recalculate

    def show(self):
        self.unit.results.message = self.unit.actions.current_message(actions.RESULTS)
        self.panel.fill(self._add_controls)
        if not self._show_results():
            self.panel.later(self._show_results)  # DWSIM makes its tabs after it has called us

    def refresh(self):
        self.panel.later(self.show)  # not while a control's own event runs

    def _add_controls(self):
        # DWSIM shows nothing at all of an editor that raises.
        try:
            form = self.unit.ask("form")
            self.is_ready = form["ready"]
            self.set_status = self.panel.note(self._status(form))
            self.is_outdated = False
            self.unit.actions.add_to(self.panel)
            for control in form["controls"]:
                if not control.get("fold") or self.unit.unfolded.get(control["fold"]):
                    self._add(control)
        except Exception as error:
            self.panel.note(link.explain(error))

    def _status(self, reply):
        return _SOLVED if reply["ready"] and self.unit.result else reply["status"]

    def _add(self, control):
        if control["kind"] in ("heading", "remark"):
            getattr(self.panel, control["kind"])(control["label"])
        elif control["kind"] == "fold":
            self._add_fold(control["label"], control["value"])
        else:
            getattr(self.panel, control["kind"])(control, self._handler(control))

    def _add_fold(self, title, holds_entries):
        if holds_entries:
            self.unit.unfolded.setdefault(title, True)
        is_open = self.unit.unfolded.get(title)

        def pressed(value):
            self.unit.unfolded[title] = not is_open
            self.refresh()

        if is_open:
            self.panel.heading(title)
        self.panel.button({"label": "%s: %s" % ("Hide" if is_open else "Show", title), "help": ""}, pressed)

    def _handler(self, control):
        def changed(value):
            # Toolkits also raise their events when a control is first shown.
            if control["kind"] != "button" and value == control["value"]:
                return
            control["value"], had_result = value, bool(self.unit.result)
            try:
                reply = self.unit.edit(control["name"], value)
                self.is_ready = reply["ready"]
                self.set_status(self._status(reply))
                self._show_results()
            except Exception as error:
                self.set_status(link.explain(error))
                return
            if reply["reshaped"] or (had_result and not self.unit.result):  # a result's buttons go with it
                self.is_outdated = True
            if control["reshapes"] or (self.is_outdated and control["kind"] != "text"):
                self.refresh()

        return changed

    def _show_results(self):
        """Whether the Results tab is up to date. DWSIM's own refresh would rebuild the box being typed in."""
        try:
            results = self.unit.results
            state = results.state() if self.unit.result else bool(self.unit.attached()), results.message
            if state != self.shown and self.panel.show_results(results):
                self.shown = state
            return state == self.shown
        except Exception as error:
            self.unit.complain(link.explain(error))
            return True

    def _recalculate(self):
        if self.is_outdated:
            self.refresh()
        try:
            if self.is_ready:
                self.unit.recalculate()
        except Exception as error:
            self.set_status(link.explain(error))
