"""Works the window with mouse and keyboard."""

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QComboBox, QFileDialog, QLineEdit, QMenu, QMessageBox

from ergomyo.app.window.launch import dispose
from ergomyo.app.window.main_window import MainWindow
from ergomyo.widgets.controls.channel_table import FIELDS
from ergomyo.widgets.plots.save_dialog import SaveDialog
from ergomyo.widgets.review.choice_dialogs import MeasurementDialog
from ergomyo.widgets.tree.dialogs import MoveDialog, TextDialog
from tests.signals import BODY

LEFT = Qt.MouseButton.LeftButton


class User:
    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.arrive()

    def arrive(self):
        self.window = MainWindow()
        self.shell = self.window.shell
        self.window.resize(1366, 768)
        self.window.show()
        self.activate()

    def activate(self):
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)

    def leave(self):
        self.window.studies.save()
        dispose(self.window)

    def restart(self):
        assert self.window.close()
        self.leave()
        self.arrive()

    def wait(self, until):
        self.qtbot.waitUntil(lambda: bool(until()), timeout=60_000)

    def settle(self):
        self.wait(lambda: not self.window.is_busy)

    def click(self, button):
        assert button.isVisible() and button.isEnabled(), button.text()
        self.qtbot.mouseClick(button, LEFT)

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.activate()
        self.qtbot.keyClick(QApplication.focusWidget() or self.window, key, modifier)

    def type(self, field, text):
        field.setFocus()
        field.selectAll()
        self.qtbot.keyClick(field, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(field, str(text))

    def choose(self, box, value):
        assert box.findData(value) >= 0, value
        box.setCurrentIndex(box.findData(value))
        box.activated.emit(box.currentIndex())
        self.settle()

    def go_to(self, step):
        steps = self.shell.steps
        item = steps.findItems(step, Qt.MatchFlag.MatchContains)[0]
        self.qtbot.mouseClick(steps.viewport(), LEFT, pos=steps.visualItemRect(item).center())
        self.settle()

    def drop(self, path):
        urls = QMimeData()
        urls.setUrls([QUrl.fromLocalFile(path)])
        self.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, urls, LEFT, Qt.KeyboardModifier(0)))
        self.settle()

    def dialog(self, kind):
        return next(each for each in self.window.findChildren(kind) if each.isVisible())

    def menu(self, text):
        actions = (action for menu in self.window.findChildren(QMenu) for action in menu.actions())
        next(action for action in actions if action.text().replace("&", "").startswith(text)).trigger()
        self.settle()

    def pick_file(self, path):
        dialog = self.dialog(QFileDialog)
        assert not dialog.isModal()
        chosen, field = [], dialog.findChild(QLineEdit, "fileNameEdit")
        dialog.fileSelected.connect(chosen.append)
        # Unless the field has the focus, as it has when someone types, Qt rewrites it from the list.
        dialog.activateWindow()
        field.setFocus()
        self.wait(field.hasFocus)
        field.setText(str(path))
        dialog.accept()
        assert chosen
        self.settle()

    def save_plot(self, button, path, *, width_mm=None, font_pt=None, without=()):
        """`without` names the panels to untick."""
        self.click(button)
        dialog = self.dialog(SaveDialog)
        assert not dialog.isModal()
        for field, value in ((dialog.width_mm, width_mm), (dialog.font_pt, font_pt)):
            if value is not None:
                self.type(field, value)
        for name in without:
            [item] = dialog.panels.findItems(name, Qt.MatchFlag.MatchExactly)
            self.tick(dialog.panels, dialog.panels.row(item), 0)
        self.settle()
        assert dialog.save_button.isEnabled(), dialog.status.text()
        self.click(dialog.save_button)
        self.pick_file(path)

    def answer(self, caption):
        box = self.dialog(QMessageBox)
        assert not box.isModal()
        self.click(next(button for button in box.buttons() if button.text() == caption))

    def tick(self, table, row, column):
        index = table.model().index(row, column)
        table.scrollTo(index)
        cell = table.visualRect(index)
        self.qtbot.mouseClick(table.viewport(), LEFT, pos=QPointF(cell.left() + 9, cell.center().y()).toPoint())
        self.settle()

    def drag(self, figure, plot, start, end):
        """Between two (x, y) points in the plot's own coordinates."""
        self.qtbot.wait(50)
        start, end = (figure.mapFromScene(plot.vb.mapViewToScene(QPointF(*point))) for point in (start, end))
        view = figure.viewport()
        self.qtbot.mouseMove(view, start)
        self.qtbot.mousePress(view, LEFT, pos=start)
        for point in ((start + end) / 2, end):
            self.qtbot.wait(30)
            self.qtbot.mouseMove(view, point)
        self.qtbot.mouseRelease(view, LEFT, pos=end)
        self.settle()

    def describe(self, table, name, /, **fields):
        row = [channel.name for channel in table.channels].index(name)
        for key, value in fields.items():
            index = table.model().index(row, list(FIELDS).index(key))
            if key == "invert":
                self.tick(table, row, index.column())
                continue
            self.qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualRect(index).center())
            editor = table.indexWidget(index)
            if isinstance(editor, QComboBox):
                self.choose(editor, value)
            else:
                self.type(editor, value)
                self.qtbot.keyClick(editor, Qt.Key.Key_Return)
            self.wait(lambda: table.state() != table.State.EditingState)

    def confirm_preview(self, **channels):
        dialog = self.window.previews.dialog
        for name, fields in channels.items():
            self.describe(dialog.table, name, **fields)
        self.click(dialog.accept_button)
        self.settle()

    def review(self, path, **channels):
        self.drop(path)
        if self.window.previews.dialog is not None:
            self.confirm_preview(**channels)

    def panel(self, title):
        page = self.shell.review
        bar = page.tabs.tabBar()
        self.qtbot.mouseClick(bar, LEFT, pos=bar.tabRect(list(page.panels).index(title)).center())
        self.settle()
        assert page.panel.title == title
        return page.panel

    def offered_panels(self):
        page = self.shell.review
        return [title for index, title in enumerate(page.panels) if page.tabs.isTabVisible(index)]

    def rows(self, title, key=None, table=None):
        panel = self.panel(title)
        if table:
            self.choose(panel.table_choice, table)
        assert panel.result is not None, panel.message.text()
        records = panel.table.table.records()
        return {record[key]: record for record in records} if key else records

    def change_settings(self, **values):
        page = self.shell.review
        if not page.drawer.isVisible():
            self.click(page.settings_button)
        for key, value in values.items():
            editor = page.settings.editors[key]
            if isinstance(editor, QComboBox) and editor.isEditable() and editor.findData(value) < 0:
                editor = editor.lineEdit()
            (self.choose if isinstance(editor, QComboBox) else self.type)(editor, value)
        self.click(page.apply_button)
        self.settle()

    def measure(self, form, values):
        for key, value in values.items():
            self.type(form.fields[key], f"{value * 1000:.6g}" if key.endswith("_m") else f"{value:g}")

    def remeasure(self, values):
        self.click(self.shell.review.measurements_button)
        dialog = self.dialog(MeasurementDialog)
        self.measure(dialog.form, values)
        self.click(dialog.apply_button)
        self.settle()

    def double_click(self, widget, pos=None):
        """As the system sends it: the second press is an event of its own kind."""
        pos = widget.rect().center() if pos is None else pos
        self.qtbot.mouseClick(widget, LEFT, pos=pos)
        self.qtbot.mouseDClick(widget, LEFT, pos=pos)
        self.qtbot.mouseRelease(widget, LEFT, pos=pos)

    def add_subject(self, code):
        self.type(self.shell.tree.code, code)
        self.click(self.shell.tree.subject_button)

    def add_session(self, name=""):
        self.click(self.shell.tree.session_button)
        if name:
            self.rename(self.window.studies.session.path, name)

    def choose_subject(self, code):
        self.pick(self.window.studies.study.path / code)

    def choose_session(self, name):
        self.pick(self.window.studies.subject.path / name)

    def pick(self, first, *more):
        """Click these in the study tree."""
        view = self.shell.tree.view
        assert view.isVisible()
        for path in (first, *more):
            view.scrollToItem(item := view.items[str(path)])
            held = Qt.KeyboardModifier.NoModifier if path is first else Qt.KeyboardModifier.ControlModifier
            self.qtbot.mouseClick(view.viewport(), LEFT, held, view.visualItemRect(item).center())
        self.settle()

    def rename(self, path, name):
        self.pick(path)
        self.click(self.shell.tree.buttons["rename"])
        dialog = self.dialog(TextDialog)
        self.type(dialog.field, name)
        self.click(dialog.accept_button)
        self.settle()

    def move(self, *paths, to, session=None):
        """To the subject with the code `to`, who is added if need be."""
        self.pick(*paths)
        self.click(self.shell.tree.buttons["move"])
        dialog = self.dialog(MoveDialog)
        is_new = dialog.subject.findData(to) < 0
        self.choose(dialog.subject, "" if is_new else to)
        if is_new:
            self.type(dialog.code, to)
        if session is not None:
            self.choose(dialog.session, session)
        self.click(dialog.accept_button)
        self.settle()

    def set_up_subject(self, folder, measurements=BODY):
        start, page = self.shell.start, self.shell.subject
        self.type(start.folder, folder)
        self.type(start.name, "Pilot")
        self.click(start.create_button)
        self.add_subject("S01")
        self.measure(page.form, measurements)
        return self.window.studies.session.path

    def start_simulator(self, speed=5):
        self.window.sources.speed = speed
        self.go_to("Devices")
        self.click(self.shell.devices.simulator_button)
        self.settle()
        self.go_to("Record")

    def replay(self, path, speed=30):
        """Make this file what the electrodes pick up."""
        self.window.sources.speed = speed
        self.window.rigs.replay(path)
        self.settle()
        self.go_to("Record")

    def record(self, name=""):
        """A replay, which ends by itself. With None for a name, as the rest baseline."""
        session = self.window.studies.session
        before = session.trials()
        page = self.shell.record
        self.type(page.trial_name, name or "")
        self.click(page.rest_button if name is None else page.record_button)
        self.wait(lambda: session.trials() != before)
        self.wait_saved()
        self.settle()
        return session.trials()[-1]

    def wait_recorded(self, seconds):
        recording = self.window.recording
        self.wait(lambda: recording.recorder is not None and recording.recorder.seconds >= seconds)

    def wait_saved(self):
        self.wait(lambda: self.window.recording.recorder is None)

    @property
    def notice(self):
        return self.shell.notice.message.text()

    @property
    def warnings(self):
        return self.shell.review.warnings.toPlainText()
