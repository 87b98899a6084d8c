import tempfile
from pathlib import Path

import pytest
from studio import Studio


@pytest.fixture
def studio():
    # pytest's own folders have names too long for a socket.
    with tempfile.TemporaryDirectory(prefix="rabatz-") as home, Studio(Path(home)) as studio:
        yield studio


@pytest.fixture
def engine(studio):
    return studio.start()
