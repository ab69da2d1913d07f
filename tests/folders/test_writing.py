"""The mechanism behind every --out, with small stand-ins for a command's files."""

import errno
import json
import os
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from setpc_sumo import InputError, RunError
from setpc_sumo.folders.contents import CALIBRATION, SCENARIO
from setpc_sumo.folders.ownership import RECORD
from setpc_sumo.folders.writing import all_or_none, claim, writing
from tests.support.folders import put, snapshot

FIRST = {"bounds.toml": "first", "diagrams/001-a.png": "a", "diagrams/002-b.png": "b"}
SECOND = {"bounds.toml": "second", "diagrams/001-c.png": "c"}


def write(folder, files, contents=CALIBRATION):
    with writing(folder, contents) as staging:
        put(staging, files)


def visible(folder):
    return {name: content.decode() for name, content in snapshot(folder).items() if RECORD not in name}


def test_a_new_result_takes_the_whole_place_of_the_earlier_one_and_leaves_the_users_files(tmp_path):
    mine = {"notes.txt": "mine", "diagrams/003-sketch.png": "mine"}
    write(tmp_path, FIRST)
    put(tmp_path, mine)
    write(tmp_path, SECOND)
    assert visible(tmp_path) == SECOND | mine


@pytest.mark.parametrize("name", ["bounds.toml", "diagrams/001-a.png"])
def test_an_edited_file_is_the_users_until_it_is_changed_back(tmp_path, name):
    write(tmp_path, FIRST)
    put(tmp_path, {name: "edited"})
    write(tmp_path, {"other.xml": "x"}, SCENARIO)
    with pytest.raises(InputError, match=f"{name}: was edited"), claim(tmp_path, CALIBRATION):
        pass
    put(tmp_path, FIRST)
    write(tmp_path, SECOND)


@pytest.mark.parametrize("name", ["bounds.toml", "diagrams"])
@pytest.mark.parametrize("target", ["missing", "elsewhere", "elsewhere/file"])
def test_a_link_is_neither_followed_nor_replaced(tmp_path, name, target):
    put(tmp_path, {"elsewhere/file": "mine"})
    (tmp_path / name).symlink_to(tmp_path / target)
    with pytest.raises(InputError, match=f"{name}: was not written by setpc-sumo"):
        write(tmp_path, FIRST)
    assert (tmp_path / name).is_symlink() and visible(tmp_path / "elsewhere") == {"file": "mine"}


def test_a_record_cannot_claim_a_file_outside_its_folder(tmp_path):
    write(tmp_path, FIRST)
    record = json.loads((tmp_path / RECORD).read_text())
    record["files"] = {"../bounds.toml": record["files"]["bounds.toml"]}
    write(tmp_path / "out", FIRST)
    record["files"] |= json.loads((tmp_path / "out" / RECORD).read_text())["files"]
    put(tmp_path / "out", {RECORD: json.dumps(record)})
    write(tmp_path / "out", SECOND)
    assert (tmp_path / "bounds.toml").read_text() == "first"


def test_a_name_that_is_taken_during_the_work_costs_neither_file(tmp_path):
    with pytest.raises(RunError, match=r"bounds\.toml: was not written.*new result is in .*new-2"):  # noqa: SIM117
        with writing(tmp_path, CALIBRATION) as staging:
            put(staging, FIRST)
            put(tmp_path, {"bounds.toml": "mine", "new-1/bounds.toml": "mine"})
    assert (tmp_path / "bounds.toml").read_text() == "mine" and visible(tmp_path / "new-2") == FIRST


@pytest.mark.parametrize(
    ("error", "raised"),
    [(OSError(errno.ENOSPC, "No space"), RunError), (KeyboardInterrupt, KeyboardInterrupt)],
)
def test_an_unfinished_write_keeps_the_earlier_result_and_only_whole_new_files(tmp_path, error, raised):
    write(tmp_path, FIRST)
    with (
        pytest.raises(raised, match=r"finished is in .*partial-1"),
        writing(tmp_path, CALIBRATION) as staging,
    ):
        put(staging, {"bounds.toml": "second"})
        with all_or_none(staging) as part:
            put(part, {"diagrams/001-a.png": "half"})
            raise error
    assert visible(tmp_path) == FIRST | {"partial-1/bounds.toml": "second"}


def test_a_move_that_fails_half_way_is_taken_back(tmp_path):
    write(tmp_path, FIRST)
    before = snapshot(tmp_path)
    with (
        pytest.raises(RunError, match="cannot be replaced"),
        writing(tmp_path, SCENARIO, force=True) as staging,
    ):
        put(staging, {"bounds.toml": "second", "diagrams/001-a.png": "c", "later/file": "c"})
        os.mkfifo(tmp_path / "later")  # stands in for a file that Windows has locked
    (tmp_path / "later").unlink()
    assert snapshot(tmp_path) == before


def test_a_second_command_is_told_that_the_folder_is_in_use(tmp_path):
    with ThreadPoolExecutor(1) as other:
        with claim(tmp_path, CALIBRATION):
            with pytest.raises(InputError, match="another setpc-sumo command is writing there"):
                other.submit(write, tmp_path, SECOND).result()
            write(tmp_path, FIRST)
        other.submit(write, tmp_path, SECOND).result()
    assert sorted(path.name for path in tmp_path.iterdir()) == [RECORD, "bounds.toml", "diagrams"]


def test_writers_that_wait_take_turns(tmp_path):
    inside = threading.Lock()

    def take_turn(number):
        with writing(tmp_path / "out", CALIBRATION, wait=True) as staging:
            assert inside.acquire(blocking=False)
            put(staging, {"bounds.toml": str(number), f"diagrams/{number}.png": ""})
            inside.release()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(take_turn, range(12)))
    files = visible(tmp_path / "out")
    assert set(files) == {"bounds.toml", f"diagrams/{files['bounds.toml']}.png"}


def test_a_set_up_does_not_undo_a_calibration(tmp_path):
    write(tmp_path, {"bounds.toml": "priors"}, SCENARIO)
    write(tmp_path, FIRST)
    with pytest.raises(InputError, match="belongs to a calibration"):
        write(tmp_path, {"bounds.toml": "priors"}, SCENARIO)
