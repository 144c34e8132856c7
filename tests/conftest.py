"""`pytest -m "not slow"` runs the tests that compile none of jsbound and start no process."""

from pathlib import Path

import pytest

# Most tests of the other folders need compiled code, so all of theirs count as slow.
QUICK = (
    "checker/test_cache.py",
    "core/",
    "formats/",
    "instances/",
    "models/test_formulations.py",
    "released/",
    "report/test_pictures.py",
    "runtime/",
    "test_install.py",
    "test_layout.py",
)


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    for item in items:
        if not item.path.relative_to(Path(__file__).parent).as_posix().startswith(QUICK):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True, scope="session")
def _own_state_folder(tmp_path_factory):
    """Writing a certificate makes a key in the user's state folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield
