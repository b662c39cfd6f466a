import socket
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pytest

from curecore.cli.dashboard import ADDRESS, is_listening


@pytest.mark.parametrize("by_force", [False, True])
def test_the_dashboard_opens_and_stops_with_its_command(tmp_path, by_force):
    with socket.create_server((ADDRESS, 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "curecore", "app", "--no-browser", "--port", str(port)]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any(f"open at http://{ADDRESS}:{port}" in line for line in process.stderr)
            with build_opener(ProxyHandler({})).open(f"http://{ADDRESS}:{port}/") as answer:
                assert answer.status == 200
        finally:
            process.kill() if by_force else process.terminate()
    assert process.returncode == 0 or by_force or sys.platform == "win32"
    assert not is_listening(port)


def test_a_port_in_use_is_refused(curecore):
    with socket.create_server((ADDRESS, 0)) as taken:
        assert "in use" in curecore("app", "--port", taken.getsockname()[1], status=2).err
