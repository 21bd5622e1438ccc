import json

import pytest

from tests.fleet.systems import two_regions
from tests.report.pages import ODD_REGIONS, Page, run_fleet


def test_a_tuned_rule_is_shown_as_it_was_saved(tuned):
    page, rule = Page(tuned), json.loads((tuned / "rule.json").read_text(encoding="utf-8"))
    assert page.rows_of("Parameter") == [["Parameter", "0–8 h", "8–24 h"]]
    for place, region in enumerate(ODD_REGIONS):
        assert page.rows_of(f"Level of {region}")[0][1:] == [str(levels[place]) for levels in rule["levels"]]
        assert region in page.plot_texts
    assert "q" not in {tag for tag, _ in page.tags}
    assert page.plots() == ["Cost by rule", "Progress of the search", "By region", "Over the day"]
    assert "--effort 0.01 --out tune-again" in page.text


@pytest.mark.parametrize(
    ("words", "claim"),
    [
        ("simulate --hours 200", "The cost is {cost:.4f}"),
        ("simulate --hours 200 --controller time", "{lost_share:.2%} of the requests are lost"),
        ("size --controller static --target-share 0.8 --effort 0.1", "A fleet of {vehicles} is enough"),
        ("size --controller none --effort 0.1", "No size tried is enough Even"),
        ("optimal", "The least cost is {cost:.6f}"),
        ("optimal --weight 0.01", "never sends an empty vehicle"),
    ],
)
def test_each_command_writes_its_verdict(words, claim, tmp_path):
    two_regions().save(tmp_path / "fleet.toml")
    out = run_fleet(tmp_path, *words.split())
    assert claim.format(**json.loads((out / "summary.json").read_text())) in Page(out).text
