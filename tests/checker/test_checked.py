"""`check` refuses what `verify` refuses, and answers further questions with no further proof."""

import pickle
from fractions import Fraction

import pytest

from branchcheck import Rejected, UnknownMeasure, UnknownParameter, check, verify
from checker_support import limits, spectra, tiny
from checker_support.builder import branch, pack


def forbid_proofs(monkeypatch):
    monkeypatch.setattr("branchcheck.verdict.tasks.solve", lambda *_: pytest.fail("a new proof"))


def test_each_answer_is_that_of_verify(monkeypatch):
    data = pack(tiny.cross())
    questions = [{"at": ("lam", Fraction(n, 4))} for n in (3, -1)] + [{"measure": "2*max(u)"}, {}]
    expected = [verify(data, **question) for question in questions]
    assert [x["at"]["distinct"] for x in expected[:2]] == [2, 2]
    checked = check(data, **questions[0], **questions[2])
    forbid_proofs(monkeypatch)
    checked.verdict()["branches"].clear()
    for asked in (checked, pickle.loads(pickle.dumps(checked))):
        assert [asked.verdict(**question) for question in questions] == expected


def test_the_pieces_are_glued_once(monkeypatch):
    checked = check(pack(tiny.cross()))
    monkeypatch.setattr("branchcheck.verdict.verification.assemble", None)
    assert checked.verdict(at=("lam", Fraction(3, 4)))["at"]["distinct"] == 2


def test_limits_and_stability_pickle_too():
    for file, key in [(limits.certificate(), "limits"), (spectra.sample("hopf"), "hopf")]:
        checked = check(pack(file))
        verdict = checked.verdict()
        assert verdict[key] and pickle.loads(pickle.dumps(checked)).verdict() == verdict


def test_segments_that_do_not_fit_together_are_refused():
    file = tiny.edited(tiny.lines(), {"diagram.branches": [branch(1, 0)]})
    with pytest.raises(Rejected, match="Lemma 21"):
        check(pack(file))


@pytest.mark.parametrize(
    ("question", "error"),
    [({"at": ("mu", Fraction(1))}, UnknownParameter), ({"measure": "w(0)"}, UnknownMeasure)],
)
def test_a_wrong_question_is_refused_before_any_proof(monkeypatch, question, error):
    data = pack(tiny.line())
    checked = check(data)
    forbid_proofs(monkeypatch)
    with pytest.raises(error):
        check(data, **question)
    with pytest.raises(error):
        checked.verdict(**question)
