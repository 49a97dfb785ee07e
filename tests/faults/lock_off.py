"""`polyra` with the lock on a pool's row taken out, to show that the checker notices."""

from polyra.cli import main
from polyra.storage import locks

if __name__ == "__main__":
    unlocked = locks.WAIT_FOR_LOCK.replace(" FOR UPDATE OF t", "")
    assert unlocked != locks.WAIT_FOR_LOCK
    locks.WAIT_FOR_LOCK = locks.SKIP_IF_LOCKED = unlocked
    main()
