"""
Run the group worksheet in JupyterLab and headless Chromium, and see its slider change the table.

Usage, from the checkout: ``.venv/bin/python tools/check_in_browser.py [SCREENSHOT]``
"""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

WORKSHEET = Path(__file__).resolve().parents[1] / "worksheets" / "2_choosing_the_group.ipynb"
SECONDS = 180
KERNEL_IS_READY = """() => {
    const context = window.jupyterapp?.shell.currentWidget?.sessionContext;
    return context?.isReady && context.kernelDisplayStatus === "idle";
}"""
# Chromium would otherwise call on outside hosts.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def start_jupyter(folder: str, port: int, token: str) -> subprocess.Popen:
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += [f"--port={port}", "--port-retries=0", f"--IdentityProvider.token={token}"]
    command += ["--expose-app-in-browser", "--LabApp.news_url=None", "--log-level=ERROR"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command += ["--LabApp.extension_manager=readonly", "--LabApp.log_level=ERROR"]
    settings = {"JUPYTERLAB_WORKSPACES_DIR": folder, "JUPYTER_CONFIG_DIR": folder}
    settings["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    server = subprocess.Popen(command, cwd=folder, env=os.environ | settings)
    while server.poll() is None:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return server
        time.sleep(0.2)
    raise ChildProcessError("JupyterLab did not start")


def move_the_slider(address: str, screenshot: str | None) -> None:
    expect.set_options(timeout=1000 * SECONDS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1200, "height": 6000})
        page.goto(address)
        page.wait_for_function(KERNEL_IS_READY, timeout=1000 * SECONDS)
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        table = page.locator(".widget-output table")
        expect(table).to_contain_text("Z_6 x Z_6")
        page.locator(".noUi-handle").press("ArrowRight")
        expect(table).to_contain_text("Z_37")
        expect(table).not_to_contain_text("Z_6 x Z_6")
        if screenshot:
            page.locator(".widget-interact").screenshot(path=screenshot)
        browser.close()


if __name__ == "__main__":
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port, token = free.getsockname()[1], secrets.token_hex()
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(WORKSHEET, folder)
        server = start_jupyter(folder, port, token)
        try:
            address = f"http://127.0.0.1:{port}/lab/tree/{WORKSHEET.name}?token={token}"
            move_the_slider(address, sys.argv[1] if sys.argv[1:] else None)
        finally:
            server.terminate()
            server.wait()
    print("Moving the slider from 35 to 36 changed the table.")
