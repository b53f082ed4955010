"""Run by `cargo test`, which installs the kernel into a scratch folder first."""

import unittest
from pathlib import Path

import jupyter_kernel_test
import nbclient
import nbformat
from jupyter_client.manager import start_new_kernel
from jupyter_client.session import Session

PATIENCE = 120
SMALL = "scenario(single_link().slots(12), [3, 4])"
TABLE = f'sweep({SMALL}).over("load", [1, 2]).run([ees().named("<b>&\\"x")])'
ENDLESS = f"solve({SMALL}.load(1), simulate(#{{requests: 1e14}}))"


class Conformance(jupyter_kernel_test.KernelTests):
    kernel_name = "eonscript"
    language_name = "rhai"
    file_extension = ".rhai"
    code_hello_world = 'print("hello, world")'
    code_stderr = "debug(1)"
    completion_samples = ({"text": "pan_eu", "matches": {"pan_european"}},)
    complete_code_samples = ("1", "let x = ring(4);", "fn f() { 1 }")
    incomplete_code_samples = ("fn f() {", "[1, 2,")
    invalid_code_samples = ("let = 3)",)
    code_generate_error = 'throw "oops"'
    code_execute_result = ({"code": "6 * 7", "result": "42"},)
    code_display_data = (
        {"code": f"print({TABLE})", "mime": "text/html"},
        {"code": "ring(4).plot()", "mime": "image/svg+xml"},
    )
    code_history_pattern = "6?*"
    supported_history_operations = ("tail", "range", "search")
    code_inspect_sample = "sweep"


class Behaviour(unittest.TestCase):
    def setUp(self):
        self.manager, self.client = start_new_kernel(kernel_name="eonscript")
        self.addCleanup(self.manager.shutdown_kernel, now=True)
        self.addCleanup(self.client.stop_channels)

    def published(self, request, until=lambda message: message["content"].get("execution_state") == "idle"):
        messages = []
        while not messages or not until(messages[-1]):
            message = self.client.get_iopub_msg(timeout=PATIENCE)
            if message["parent_header"].get("msg_id") == request:
                messages.append(message)
        return messages

    def outputs(self, code, kind):
        return [m["content"] for m in self.published(self.client.execute(code)) if m["msg_type"] == kind]

    def test_an_interrupt_stops_the_solver_and_keeps_the_state(self):
        self.outputs("let kept = 21;", "status")
        request = self.client.execute(f"kept = 0; {ENDLESS}")
        self.published(request, until=lambda message: message["msg_type"] == "update_display_data")
        self.assertTrue(self.client.hb_channel.is_beating())
        self.client.control_channel.send(self.client.session.msg("kernel_info_request"))
        self.assertEqual(self.client.get_control_msg(timeout=PATIENCE)["msg_type"], "kernel_info_reply")
        self.manager.interrupt_kernel()
        self.assertIn("error", [message["msg_type"] for message in self.published(request)])
        self.assertEqual(self.outputs("2 * kept", "execute_result")[0]["data"]["text/plain"], "42")

    def test_every_kernel_info_gets_busy_and_idle(self):
        for _ in range(3):
            states = [message["content"]["execution_state"] for message in self.published(self.client.kernel_info())]
            self.assertEqual(states, ["busy", "idle"])

    def test_all_output_comes_before_idle(self):
        text = "".join(stream["text"] for stream in self.outputs("for i in 0..200000 { print(i) }", "stream"))
        self.assertEqual(text.split(), [str(i) for i in range(200000)])

    def test_many_displays_all_arrive(self):
        self.assertEqual(len(self.outputs("for i in 0..400 { ring(30).plot() }", "display_data")), 400)

    def test_a_wrong_signature_is_dropped(self):
        self.outputs("let x = 1;", "status")
        Session(key=b"wrong").send(self.client.shell_channel.socket, "execute_request", {"code": "x = 2"})
        self.assertEqual(self.outputs("x", "execute_result")[0]["data"]["text/plain"], "1")

    def test_a_table_is_html_with_a_text_fallback(self):
        data = self.outputs(TABLE, "execute_result")[0]["data"]
        self.assertIn('<b>&"x', data["text/plain"])
        self.assertIn("&lt;b&gt;&amp;", data["text/html"])

    def test_an_error_shows_its_span(self):
        self.assertIn("<cell 1>:2:9", "\n".join(self.outputs("1;\nring(4).slots(0)", "error")[0]["traceback"]))

    def test_user_expressions_are_evaluated_after_the_cell_and_change_nothing(self):
        wanted = {"double": "2 * x", "bad": "nothing", "table": TABLE, "sly": "x = 0; x", "odd": 7}
        request = self.client.session.msg("execute_request", {"code": "let x = 21;", "user_expressions": wanted})
        self.client.shell_channel.send(request)
        reply = self.client.get_shell_msg(timeout=PATIENCE)["content"]
        values = reply["user_expressions"]
        self.assertEqual(values["double"], {"status": "ok", "data": {"text/plain": "42"}, "metadata": {}})
        self.assertEqual([reply["status"], values["bad"]["status"], values["odd"]["status"]], ["ok", "error", "error"])
        self.assertIn("nothing", values["bad"]["evalue"])
        self.assertIn("text/html", values["table"]["data"])
        reply = self.client.execute("", silent=True, user_expressions={"x": "x"}, reply=True, timeout=PATIENCE)
        self.assertEqual(reply["content"]["user_expressions"]["x"]["data"]["text/plain"], "21")

    def test_sigterm_ends_the_process_even_while_it_computes(self):
        self.published(self.client.execute(ENDLESS), until=lambda message: message["msg_type"] == "display_data")
        self.manager.provisioner.process.terminate()
        self.assertEqual(self.manager.provisioner.process.wait(timeout=PATIENCE), 130)

    def test_shutdown_ends_the_process_even_while_it_computes(self):
        self.published(self.client.execute(ENDLESS), until=lambda message: message["msg_type"] == "display_data")
        self.assertEqual(self.client.shutdown(reply=True, timeout=PATIENCE)["content"]["status"], "ok")
        self.assertEqual(self.manager.provisioner.process.wait(timeout=PATIENCE), 0)


class Notebooks(unittest.TestCase):
    def test_each_example_runs_and_shows_tables_and_plots(self):
        kinds = set()
        for path in (Path(__file__).parents[2] / "examples").glob("*.ipynb"):
            notebook = nbclient.execute(nbformat.read(path, as_version=4), timeout=PATIENCE)
            outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
            kinds.update(kind for output in outputs for kind in output.get("data", {}))
        self.assertLessEqual({"text/html", "image/svg+xml"}, kinds)
