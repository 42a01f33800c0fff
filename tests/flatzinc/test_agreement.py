import re
import sys
from random import Random

import pytest

from fzn_solver.flatzinc import fast_path, full_parser, reader
from fzn_solver.flatzinc.reader import parse_model, read_model
from fzn_solver.flatzinc.terms import KEYWORDS
from tests.flatzinc.agreement import agreed_result
from tests.flatzinc.generator import damaged, random_flatzinc, random_layout
from tests.running import ROOT, run


@pytest.mark.parametrize("rate", [0.01, 0.1, 1.0])
def test_every_layout_gives_the_same_model(rate, tmp_path):
    random = Random(1)
    for _ in range(25):
        text = random_flatzinc(random)
        expected = parse_model(text)
        laid_out = random_layout(random, text, rate)
        assert agreed_result(laid_out) == expected, laid_out
        (tmp_path / "model.fzn").write_bytes(laid_out.encode())
        assert read_model(tmp_path / "model.fzn") == expected


def test_damaged_files_give_the_same_error_with_a_place():
    random = Random(2)
    results = [agreed_result(damaged(random, random_flatzinc(random, 4))) for _ in range(400)]
    errors = [result for result in results if isinstance(result, str)]
    assert len(errors) > 250
    assert all(re.match(r"<text>:\d+:\d+: \S", error) for error in errors)


@pytest.mark.parametrize("window", [1, 7, 64])
def test_window_and_piece_boundaries_change_nothing(window, monkeypatch):
    random = Random(3)
    texts = [random_layout(random, random_flatzinc(random, 4), 0.05) for _ in range(12)]
    texts += [damaged(random, text) for text in texts]
    expected = list(map(agreed_result, texts))
    monkeypatch.setattr(reader, "WINDOW", window)
    monkeypatch.setattr(fast_path, "_PIECE", window)
    assert list(map(agreed_result, texts)) == expected


def test_the_fast_path_reads_every_common_shape(monkeypatch):
    monkeypatch.setattr(full_parser, "read_item", lambda item, _: pytest.fail(item))
    random = Random(4)
    for _ in range(30):
        assert len(parse_model(random_flatzinc(random, 60)).constraints) >= 60


def test_both_parsers_reserve_the_same_words():
    words = {terminal.pattern.value for terminal in full_parser._parser().terminals}
    assert set(filter(str.isalpha, words)) | {"infinity"} == KEYWORDS


@pytest.mark.parametrize("flags", [[], ["-O0"], ["--keep-paths"]])
def test_what_minizinc_writes_needs_no_grammar(minizinc, tmp_path, flags):
    flat = tmp_path / "flat.fzn"
    # As text, because --keep-paths writes a file beside the model.
    model = (ROOT / "models/formulations/expert.mzn").read_text()
    minizinc(model, "-c", "-D", "n=4;c=9;w=[5,4,4,3]", "--fzn", flat, "--no-output-ozn", *flags)
    assert agreed_result(flat.read_text()).goal == "minimize"
    script = "import sys; from fzn_solver.flatzinc.reader import read_model as r; r(sys.argv[1])"
    loaded = run([sys.executable, "-c", f"{script}; print(*sys.modules)", flat]).stdout.split()
    assert "lark" not in loaded
