import errno
import fcntl

import pytest

from heurbench.common.files import lock

CRAYS_ENOTSUPP = 524


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EINVAL, CRAYS_ENOTSUPP])
def test_work_goes_on_where_the_file_system_refuses_locks(number, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(number, "no locks here")

    monkeypatch.setattr(fcntl, "flock", refuse)
    with lock(tmp_path / "lock", lambda: pytest.fail("nobody holds it")) as file:
        assert not file.closed


def test_a_lock_that_is_held_is_waited_for(tmp_path):
    first = lock(tmp_path / "lock", lambda: pytest.fail("nobody holds it"))
    with lock(tmp_path / "lock", first.close):
        assert first.closed
