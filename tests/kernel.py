"""Work in a notebook as a user would: a cell at a time, in a real kernel."""

import json
from dataclasses import dataclass

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from terminal import environment


@dataclass
class Reply:
    shown: str
    error: str | None


class OpenNotebook:
    """Like JupyterLab, it names each cell that it sends, unless `names_cells` is false."""

    def __init__(self, path, names_cells=True, **variables):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        self.cells = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
        self.deleted = []
        self._names_cells = names_cells
        self.manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        self.manager.start_kernel(cwd=str(path.parent), env=environment(**variables))
        self._client = self.manager.blocking_client()
        self._client.start_channels()
        self._client.wait_for_ready(timeout=120)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._client.stop_channels()
        self.manager.shutdown_kernel(now=True)

    def place_of(self, text):
        (place,) = [n for n, code in enumerate(self.cells) if text in code]
        return place

    def edit(self, old, new):
        place = self.place_of(old)
        self.cells[place] = self.cells[place].replace(old, new)
        return place

    def send(self, cell):
        """Start a cell of the notebook, given its place; or a new cell, given its code."""
        is_new = isinstance(cell, str)
        code, name = (cell, cell) if is_new else (self.cells[cell], cell % len(self.cells))
        about = {"cellId": f"cell {name}", "deletedCells": [f"cell {n}" for n in self.deleted]}
        content = {"code": code, "silent": False, "store_history": True, "stop_on_error": False}
        metadata = about if self._names_cells else {}
        request = self._client.session.msg("execute_request", content, metadata=metadata)
        self._client.shell_channel.send(request)
        return request["header"]["msg_id"]

    def receive(self, request, on_print=lambda: None):
        shown, error = [], None
        while True:
            message = self._client.get_iopub_msg(timeout=600)
            content = message["content"]
            if message["parent_header"].get("msg_id") != request:
                continue
            if content.get("execution_state") == "idle":
                return Reply("\n".join(shown), error)
            if "ename" in content:
                error = f"{content['ename']}: {content['evalue']}"
            elif "text" in content:
                shown.append(content["text"])
                on_print()
            elif "data" in content:
                shown.append(content["data"].get("text/plain", ""))

    def attempt(self, cell):
        return self.receive(self.send(cell))

    def run(self, *cells):
        """What the cells showed. Each must end well."""
        shown = []
        for cell in cells:
            reply = self.attempt(cell)
            assert reply.error is None, f"{cell}: {reply.error}"
            shown.append(reply.shown)
        return "\n".join(shown)

    def run_from(self, place):
        return self.run(*(n for n in range(place, len(self.cells)) if n not in self.deleted))

    def run_all(self, **parameters):
        self.run(0, *(f"{name} = {value!r}" for name, value in parameters.items()))
        return self.run_from(1)
