import json
from dataclasses import replace

import pandas as pd
import pytest

from setpc_sumo import InputError, load_result, load_scenario, run


def test_a_stored_result_reads_back_whole_and_its_ids_stay_text(tmp_path):
    names = ['=cmd|"x"', "'007", "NA", "007"]
    stations = [{"id": name, "position_m": 2000 * place} for place, name in enumerate(names)]
    result = run(load_scenario("paper-known", {"stations": stations, "end_s": 300}), out=tmp_path)
    stored = load_result(tmp_path)
    assert stored.summary == json.loads(json.dumps(result.summary))
    assert stored.settings["versions"]["highspy"] and stored.settings["seed"] == 1
    for name in ("cells", "ramps", "stations", "parameters"):
        pd.testing.assert_frame_equal(stored.to_pandas(name), result.to_pandas(name), check_dtype=False)
    assert pd.read_csv(tmp_path / "stations.csv")["station"][0].startswith("'=")


def test_a_result_from_a_later_release_is_refused(tmp_path):
    (tmp_path / "summary.json").write_text('{"format": 99}')
    with pytest.raises(InputError, match="Upgrade"):
        load_result(tmp_path)


@pytest.fixture(scope="module")
def results():
    return [run(load_scenario("paper-known", {"end_s": end_s}), "none") for end_s in (60, 120)]


def test_texts_are_stored_but_never_over_a_file_of_the_users(tmp_path, results):
    (tmp_path / "bounds.toml").write_text("mine")
    for text in ("first", "second"):
        replace(results[0], texts={"bounds.toml": text, "notes.txt": "é"}).save(tmp_path)
        assert load_result(tmp_path).texts == {"bounds.toml": text, "notes.txt": "é"}
    assert (tmp_path / "bounds-1.toml").read_text() == "second"
    replace(results[1], texts={}).save(tmp_path)
    assert [path.read_text() for path in tmp_path.glob("*.t*")] == ["mine"]
